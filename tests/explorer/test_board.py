import ipywidgets
import pytest

import stwidgets as stw


@pytest.fixture
def ex():
    return stw.explore(stw.examples.load("mexico"), "gdp")


def rows(board):
    """The views of each row, as the browser is told them."""
    state = board.get_state()
    by_id = {child.model_id: child for child in board.children}
    cells = iter(state["_cells"])
    return [[by_id[next(cells)] for _ in row["widths"]] for row in state["_rows"]]


def test_a_scrubber_has_its_own_row_unless_columns_are_given(ex):
    a, b, c, d, slider = views = [ex.cluster_map(), ex.map(), ex.histogram(), ex.box_plot(), ex.scrubber()]
    board = ex.board(views)
    assert board.children == tuple(views) and board.result is a.result
    assert rows(board) == [[a, b], [c, d], [slider]]
    assert rows(ex.board(views, columns=3)) == [[a, b, c], [d, slider]]


def test_views_are_added_removed_and_reordered(ex):
    board, first, second, button = ex.board([]), ex.map(), ex.cluster_map(), ipywidgets.Button()
    for view in (first, second, button):
        board.add(view)
    assert rows(board) == [[first, second], [button]]
    board.remove(second)
    board.children = board.children[::-1]
    assert rows(board) == [[button, first]]
    ex.alpha = 0.01
    assert second.result.settings["alpha"] == 0.01


def test_added_views_come_in_pairs_and_a_wide_one_alone(ex):
    board = ex.lisa()
    before = rows(board)
    added = [ex.histogram(), ex.inspector(), ex.box_plot(), ex.table(), ex.strip(), ex.map()]
    board.children = (*board.children, *added)
    histogram, inspector, box_plot, table, strip, values = added
    assert rows(board) == [*before, [histogram, box_plot], [table], [strip], [values], [inspector]]


def test_rows_follow_from_the_children_however_they_came_about(ex):
    board = ex.lisa()
    a, b, c, d = first = board.children
    shape, new = board._rows, ex.map()
    for children, wanted in [
        ((a, c, d, new), [[a], [c, d], [new]]),
        ((a, new, c, d), [[a, new], [c, d]]),
        ((d,), [[d]]),
        ((), []),
        ((a, b, c, new), [[a, b], [c, new]]),
    ]:
        board.children = children
        assert rows(board) == wanted
    assert board._rows[1]["height"] == new._content.height > shape[1]["height"]
    board.children = first
    assert board._rows == shape


def test_a_closed_view_leaves_its_boards_and_boxes(ex):
    board = ex.lisa()
    first, *rest = board.children
    box = ipywidgets.HBox([first, board])
    first.close()
    assert rows(board) == [rest[:1], rest[1:]] and box.children == (board,)
    board.close()
    assert box.children == () and [each.comm for each in (board, *rest)] == [None] * 4


def closed(view):
    view.close()
    return view


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda ex, _: ex.board(ex.map()), "Give a list"),
        (lambda ex, _: ex.board(["map"]), "not a str"),
        (lambda ex, _: ex.board([ex.map()], columns=0), "columns"),
        (lambda _, board: board.add(None), "not a NoneType"),
        (lambda _, board: board.add(board), "itself"),
        (lambda _, board: board.add(board.children[0]), "once"),
        (lambda ex, board: board.add(closed(ex.map())), "open"),
        (lambda ex, board: board.add(stw.explore(ex.data).map()), "another Explorer"),
        (lambda ex, board: board.remove(ex.map()), "not on this board"),
        (lambda _, board: setattr(board, "children", [ipywidgets.Button() for _ in range(25)]), "up to 24"),
    ],
)
def test_bad_calls_leave_the_board_as_it_was(ex, call, cause):
    view = ex.map()
    board = ex.board([view])
    with pytest.raises(stw.InputError, match=cause):
        call(ex, board)
    assert rows(board) == [[view]]


def test_a_board_cannot_hold_one_that_holds_it(ex):
    inner = ex.board([ex.map()])
    outer = ex.board([ipywidgets.HBox([inner])])
    with pytest.raises(stw.InputError, match="itself"):
        inner.add(outer)
