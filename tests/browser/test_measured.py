import pandas as pd
from playwright.sync_api import expect

KITCHEN = """
import prefwidgets as pw
variables = {"heat": (180, 250), "flour": pw.Category(["rye", "<b>spelt</b>", None])}
problem = pw.Problem(variables, objectives={"rise": "max"}, units={"heat": "°C", "rise": "cm"})
study = pw.Study(problem, seed=1, max_evaluations=8)
pw.widget(study)
"""
RISES = "study.evaluated()['rise'].fillna(-1).tolist()"


def test_a_study_is_measured_in_the_form_and_through_a_spreadsheet(lab, tmp_path):
    lab.run(KITCHEN)
    lab.status("Waiting for 4 results · 0 of 8 evaluations")
    expect(lab[".pw-submit"]).to_be_disabled()
    sheet = pd.read_csv(lab.download(".pw-sheet-download"), keep_default_na=False)
    assert list(sheet) == ["run", "heat", "flour", "rise", "failed"]

    def upload(name):
        path = tmp_path / name
        if name.endswith(".xlsx"):
            sheet.to_excel(path, index=False)
        else:
            sheet.to_csv(path, index=False, sep=";", decimal=",")
        lab[".pw-sheet"].set_input_files(path)

    sheet["rise"] = [4.5, None, None, None]
    sheet.loc[0, "heat"] += 1.5
    upload("monday.csv")
    lab.status("Waiting for 3 results · 1 of 8 evaluations")
    expect(lab[".pw-runs tbody th"]).to_have_text(["2", "3", "4"])
    upload("again.csv")
    expect(lab[".pw-error"]).to_contain_text("no new result")
    lab.screenshot("measure-form")

    sheet["rise"], sheet["failed"] = [4.5, 5.5, None, None], ["", "", "burnt", ""]
    upload("friday.xlsx")
    lab.status("Waiting for 1 result · 3 of 8")
    lab.widget.get_by_label("Run 4: rise (cm)").fill("61")
    lab[".pw-submit"].click()
    expect(lab[".pw-runs tbody th"]).to_have_text(["5"])

    lab[".pw-undo"].click()
    expect(lab.widget.get_by_label("Run 4: rise (cm)")).to_have_value("61")
    lab.widget.get_by_label("Run 4: rise (cm)").fill("6.1")
    lab[".pw-submit"].click()
    lab.widget.get_by_label("Run 5 failed").check()
    lab.screenshot("measure-model")
    lab[".pw-submit"].click()
    lab.status("Waiting for 1 result · 5 of 8 evaluations · 2 failed")
    assert lab.value(RISES) == [4.5, 5.5, -1, 6.1, -1]
    assert lab.value("float(study.evaluated()['heat'][0])") == sheet.loc[0, "heat"]
    lab[".pw-finish"].click()
    expect(lab[".pw-ending"]).to_contain_text("6.1")
