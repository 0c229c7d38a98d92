"""Fold the evidence away: each run of checks to one line, and hidden code to a small link."""

from bs4 import BeautifulSoup, Tag


def fold_cells(page: BeautifulSoup) -> None:
    """Rearrange every code cell of a built page."""
    for cell in page.select("div.cell"):
        if "tag_reveal" in cell["class"]:
            cell["class"] = [*cell["class"], "rrelab-reveal"]  # type: ignore[assignment]
        if cell.select_one(".rrelab-check"):
            _fold_checks(page, cell)
        elif cell.select_one("details.hide"):
            _fold_code(page, cell)


def _fold_code(page: BeautifulSoup, cell: Tag) -> None:
    """Put the code under what it made, where it does not part the prose from its picture."""
    stock = cell.select("details.hide")[0].extract()
    words = "Code" if cell.select_one(".cell_output .output") else "Set-up code"
    fold = page.new_tag("details", attrs={"class": "rrelab-code"})
    fold.append(page.new_tag("summary", string=words))
    fold.extend(stock.select(".cell_input, .cell_output"))
    cell.append(fold)


def _fold_checks(page: BeautifulSoup, cell: Tag) -> None:
    """Move a cell's checks and its code into one fold: its neighbour's, if that ends in one."""
    checks = cell.select(".rrelab-check")
    for check in checks:
        check.find_parents(class_="output")[0].extract()
    code = [block.extract() for block in cell.select(".cell_input")]
    for emptied in cell.select("details.hide, .cell_output:not(:has(.output))"):
        emptied.extract()

    fold = None if cell.find(True) else _fold_above(cell)
    if fold is None:
        fold = checks.pop(0)
        cell.append(fold)
        claim = fold.select("summary")[0]
        claim.append(page.new_tag("span", attrs={"class": "rrelab-more"}))
    else:
        cell.extract()
    for check in checks:
        check.name, check.select("summary")[0].name = "div", "p"
    fold.extend([*checks, *code])
    if more := len(fold.select(".rrelab-check")):
        fold.select(".rrelab-more")[0].string = f" and {more} more"


def _fold_above(cell: Tag) -> Tag | None:
    above = cell.find_previous_sibling(True)
    if above is None or ("tag_reveal" in cell["class"]) != (
        "tag_reveal" in above.get_attribute_list("class")
    ):
        return None
    return above.select_one(":scope > details.rrelab-check")
