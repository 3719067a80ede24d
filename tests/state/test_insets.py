import geopandas as gpd
import numpy as np
import pytest
import shapely

import stwidgets as stw
from stwidgets.base.projection import equal_area
from stwidgets.state.insets import find_insets
from tests import support


def insets_of(layer):
    return find_insets(layer.geometry, equal_area(layer.geometry))


def width(shapes):
    return np.ptp(shapely.total_bounds(shapes)[::2])


@pytest.mark.parametrize(
    ("file", "far"),
    [
        ("covid_counties/counties.parquet", lambda layer: (layer.fips.astype(int) // 1000).isin([2, 15, 72])),
        ("google_flu/us_states.geojson", lambda layer: layer.name.isin(["Alaska", "Hawaii", "Puerto Rico"])),
    ],
    ids=["counties", "states"],
)
def test_far_states_go_into_insets_and_every_part_is_kept(file, far):
    layer = (gpd.read_parquet if file.endswith("parquet") else gpd.read_file)(support.real(file))
    insets, is_far = insets_of(layer), far(layer).to_numpy()
    assert shapely.get_num_coordinates(insets.shapes).tolist() == layer.count_coordinates().tolist()
    frames = shapely.union_all(shapely.box(*insets.boxes.T))
    assert shapely.covers(frames, insets.shapes[is_far]).all()
    assert not shapely.intersects(frames, insets.shapes[~is_far]).any()
    assert width(insets.shapes[~is_far]) > 0.9 * width(insets.shapes)


@pytest.mark.parametrize("file", ["nat/NAT.shp", "guerry/guerry.shp"])
def test_a_compact_layer_has_none(file):
    assert insets_of(gpd.read_file(support.real(file))) is None


def test_the_setting_moves_the_maps_and_not_the_data():
    layer = support.grid(6, v=np.arange(36.0))
    layer.loc[35, "geometry"] = island = shapely.box(60, 0, 61, 1)
    ex = stw.explore(layer, "v")
    view = ex.map()
    assert view._spec["tree"]["shapesName"] == "insets" and len(view._hub.insets["tree"]["insets"]) == 1
    assert ex.results().geometry.iloc[35].equals(island)
    ex.insets = False
    assert view._spec["tree"]["shapesName"] == "geometry" and view._hub.geometry is not None
