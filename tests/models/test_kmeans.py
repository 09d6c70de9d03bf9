import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from prefwidgets.models.kmeans import clusters, representatives

CENTRES = np.array([(0, 0), (5, 0), (0, 5), (6, 6)])
BLOBS = CENTRES.repeat(15, axis=0) + np.random.default_rng(0).normal(0, 0.7, (60, 2))


def test_clusters_agree_with_scikit_learn_even_far_from_the_origin():
    theirs = KMeans(4, n_init=5, random_state=0).fit_predict(BLOBS)
    assert adjusted_rand_score(theirs, clusters(BLOBS + 1e9, 4)) == 1


def test_each_cluster_has_a_representative_and_a_kept_row_is_one():
    rows = representatives(BLOBS, 4, keep=20)
    assert sorted(rows // 15) == [0, 1, 2, 3] and 20 in rows


def test_repeated_points_only_make_up_the_number():
    points = np.array([(0.0, 0), (0, 0), (0, 0), (1, 1)])
    assert 3 in representatives(points, 2) and len(set(representatives(points, 3))) == 3
