"""The networks that yEd and Cytoscape save."""

import pytest

from harness import CASES, read_csv
from test_network_files import groups_of, ids_of, links, links_of, read, warnings_of

NAMES = ["north", "east", "south"]
IDS = {"yed_plain.graphml": ["n0", "n1", "n2"], "cytoscape.graphml": ["101", "103", "105"]}
YED = (CASES / "yed_plain.graphml").read_text()
YED_GML = """Creator "yFiles"
graph [ directed 1
node [ id 0 label "north" graphics [ x 1.0 ] LabelGraphics [ text "north" ] gid 2 ]
node [ id 1 label "east" gid 2 ]
node [ id 2 label "Group 1" isGroup 1 ]
edge [ source 0 target 1 %s ] ]"""


def said(result):
    return "\n".join(warnings_of(result))


@pytest.mark.parametrize("case", IDS)
def test_nodes_go_by_their_labels_in_the_order_of_their_ids(here, case):
    result, by_ids = read(here, case), read(here, case, node_names="id")
    assert result["class_names"] == ids_of(result) == NAMES and ids_of(by_ids) == IDS[case]
    assert result.arrays_as_bytes() == by_ids.arrays_as_bytes()
    assert links_of(result) == links("north>east, east>south")


def test_arrows_and_edge_labels_that_are_not_read_get_a_warning(here):
    told = said(read(here, YED))
    assert "2 of its edges have no arrow" in told and "edge labels, such as '5'" in told
    assert "arrow at the source" in said(read(here, YED.replace('source="none"', 'source="standard"')))
    assert said(read(here, YED.replace('target="none"', 'target="standard"'), weight="none")) == ""


def test_yeds_gml(here):
    result = read(here, YED_GML % 'graphics [ targetArrow "standard" ]')
    assert ids_of(result) == ["east", "north"] and links_of(result) == links("north>east") and said(result) == ""
    labelled = YED_GML % 'graphics [ fill "#000000" ] LabelGraphics [ text "7" ]'
    assert "1 of its edges have no arrow" in said(read(here, labelled)) and "such as '7'" in said(read(here, labelled))
    assert links_of(read(here, labelled, weight="label", directed=False)) == links("north-east 7")


def test_cytoscapes_gml(here):
    nodes = 'node [ root_index -1 id -1 label "a" ] node [ root_index -2 id -2 label "b" ]'
    result = read(here, f'Creator "Cytoscape"\ngraph [ {nodes} edge [ root_index -3 source -1 target -2 label "pp" ] ]')
    assert links_of(result) == links("a-b") and said(result) == ""


@pytest.mark.parametrize("label, cause", [("north", "label 'north' is repeated"), (" ", "'n1' has no label")])
def test_labels_that_cannot_name_the_nodes(here, label, cause):
    result = read(here, YED.replace("east", label))
    assert ids_of(result) == ["n0", "n1", "n2"] and cause in said(result)


def test_a_group_is_a_node_only_if_an_edge_ends_at_it(here):
    text = (CASES / "yed_group.graphml").read_text()
    assert "3 nodes, 2 edges" in read(here, text).stderr
    result = read(here, text.replace('target="n0::n0"', 'target="n0"'))
    assert len(ids_of(result)) == 4 and "the group 'n0'" in said(result)


@pytest.mark.parametrize("by_ids", [False, True])
@pytest.mark.parametrize("case", IDS)
def test_tables_and_mappings_name_the_nodes_either_way(here, case, by_ids):
    keys = IDS[case] if by_ids else NAMES
    values = dict(reversed(list(zip(keys, [0.1, 0.5, 0.9]))))
    table = here.file("".join(f"{key},{value}\n" for key, value in values.items()))
    assert groups_of(read(here, case, groups=table)) == "north:0.1 east:0.5 south:0.9"

    def solve(recovery, **more):
        keys = {"graphon": {"name": "network", "file": CASES / case}, "horizon": 4}
        return (here.error if more else here.solve)(game={"name": "sis", "recovery": recovery}, **keys)

    listed = solve({"by_class": [0.1, 0.5, 0.9]})
    for recovery in ({"by_class": values}, {"file": table}):
        result = solve(recovery)
        assert result.arrays_as_bytes() == listed.arrays_as_bytes() and result["class_names"] == keys
    assert "west" in solve({"by_class": {"north": 0.1, "east": 0.5, "west": 0.9}}, fails=True)


def test_row_numbers_are_not_taken_for_labels_that_are_numbers(here):
    numbered = YED.replace("north", "1").replace("east", "2").replace("south", "3")
    table = here.file('"","id","group"\n"1","n2","z"\n"2","n0","x"\n"3","n1","y"\n')
    assert groups_of(read(here, numbered, groups=table)) == "1:x 2:y 3:z"


def test_a_further_network_may_name_the_nodes_by_their_ids(here):
    files = [CASES / "cytoscape.graphml", here.file("source,target\n101,105\n103,105\n")]
    graphon = {"name": "sequence", "graphons": [{"name": "network", "file": file} for file in files], "repeat": True}
    result = here.solve(game="sis", horizon=4, graphon=graphon)
    assert [row["id"] for row in read_csv(result.folder / "nodes.csv")] == IDS["cytoscape.graphml"]
    assert "matched by the ids" in said(result)
