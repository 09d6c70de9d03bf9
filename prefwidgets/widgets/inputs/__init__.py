"""The ways to answer a question."""

from prefwidgets.widgets.inputs.aspiration import AspirationFields
from prefwidgets.widgets.inputs.base import Input
from prefwidgets.widgets.inputs.cards import Cards
from prefwidgets.widgets.inputs.measure import MeasureForm

#: The input for each kind of question.
INPUTS: dict[str, type[Input]] = {
    "measure": MeasureForm,
    "label": Cards,
    "pick": Cards,
    "rank": Cards,
    "aspiration": AspirationFields,
}
