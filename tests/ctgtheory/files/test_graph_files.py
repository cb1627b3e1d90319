import pytest

from ctgtheory import InputError
from ctgtheory.files.lists.graphs import read_graph


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "graph.txt").write_text(text, encoding)
    return read_graph(tmp_path / "graph.txt")


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n",
        "# a path\r\n1\t2\r\n\r\n3   2  # the last\r\n2 1",
        "1,2\n2, 3,\n,,\n",
        'sep=;\n"1";"2"\n2.0;3.0\n',
        "1 2 {}\n2 3 {'weight': 2, 'colour': 'red'}\n",
        "(1, 2)\n(2, 3)\n",
        "My graph\n,Source,Target,weight\n0,1,2,7\n1,2,3,7\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_graph_as_people_save_it(tmp_path, text, encoding):
    graph = read(tmp_path, text, encoding)
    assert sorted(map(sorted, graph.edges)) == [["1", "2"], ["2", "3"]]
    assert len(graph) == 3 and not graph.graph["notes"]


@pytest.mark.parametrize("text", ['"Ann Lee" Bo\nBo Cy\n', "Ann Lee,Bo\nBo,Cy\n"])
def test_a_name_may_hold_a_space(tmp_path, text):
    assert list(read(tmp_path, text)) == ["Ann Lee", "Bo", "Cy"]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("A B\nB C\nD\n", "in no pair: 1, such as D"),
        ("Ann Bo\nBo ann\n", "Ann and ann are read as two"),
        ("person friend\nAnn Bo\n", "if it is a heading"),
    ],
)
def test_a_likely_slip_is_pointed_out(tmp_path, text, note):
    assert note in " ".join(read(tmp_path, text).graph["notes"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A B\nA B C\n", "line 2: expected the two names of a pair, and found 3"),
        ("A B\nB B\n", "line 2: B cannot be her own partner"),
        ("A: B\nB: A\n", "line 1: .* a traveller's list"),
        ("u v\n1 2\n2 3\n", "line 1: 'u v' looks like a heading"),
        ("from to\nA B\n", "line 1: 'from to' looks like a heading"),
        ("My graph\nA,B\n", "line 1: other lines have ','"),
        ("1-2\n2-3\n", "it has no pair"),
        ("", "it has no pair"),
        ("graph [\n node [ id 1 ]\n]", "GML"),
    ],
)
def test_what_is_no_graph_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=f"graph.txt.*{message}"):
        read(tmp_path, text)
