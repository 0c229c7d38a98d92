"""Print the built site to one PDF: print_pdf.py SITE OUTPUT."""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urldefrag, urljoin

from bs4 import BeautifulSoup, Tag
from chromium import ADVICE, find_chromium, launch
from playwright.sync_api import sync_playwright

FOOTER = '<p class="pageNumber" style="width:100%;margin:5mm;text-align:center;font-size:9px"></p>'


def read_in_order(site: Path) -> Iterator[tuple[Path, BeautifulSoup]]:
    """Follow the "next" links from the first page to the last."""
    path = site / "book" / "welcome.html"
    while True:
        page = BeautifulSoup(path.read_text("utf-8"), "html.parser")
        following = page.select_one('link[rel="next"]')
        yield path, page
        if following is None:
            return
        path = (path.parent / str(following["href"])).resolve()


def prefix(address: str) -> str:
    """Name a page by its folder as well, since two folders may each have a "proofs"."""
    return f"{Path(address).parent.name}-{Path(address).stem}-"


def printable(path: Path, page: BeautifulSoup) -> Tag:
    """Take a page's article, open its checks and solutions, and keep its links within the PDF."""
    article = page.select("article.bd-article")[0]
    folded_code = ".rrelab-code, .rrelab-check .cell_input"
    for node in article.select(f"script, .headerlink, .toctree-wrapper, {folded_code}"):
        node.extract()
    for node in article.select("details"):
        node["open"] = ""
    for node in article.select("[id]"):
        node["id"] = f"{prefix(path.as_uri())}{node['id']}"
    article["id"] = prefix(path.as_uri())
    for link in article.select("a[href]"):
        url, fragment = urldefrag(urljoin(path.as_uri(), str(link["href"])))
        if url.startswith("file:"):
            link["href"] = f"#{prefix(url)}{fragment}"
    for image in article.select('img:not([src^="data:"])'):
        image["src"] = urljoin(path.as_uri(), str(image["src"]))
    return article


def one_document(site: Path) -> str:
    """Join all pages, after a list of contents, under the styles and MathJax that they load."""
    assets: dict[str, None] = {}
    articles = []
    for path, page in read_in_order(site):
        for script in page.select("script:not([src])"):
            if "window.MathJax" in str(script):
                assets[str(script)] = None
        for asset in page.select('link[rel="stylesheet"], script[src*="mathjax"]'):
            key = "href" if asset.name == "link" else "src"
            asset[key] = urljoin(path.as_uri(), str(asset[key]))
            if "togglebutton" not in asset[key]:
                assets[str(asset)] = None
        articles.append(printable(path, page))
    titles = [article.select("h1")[0].decode_contents() for article in articles]
    contents = "".join(
        f'<li><a href="#{article["id"]}">{title}</a></li>'
        for article, title in zip(articles, titles, strict=True)
    )
    style = Path(__file__).with_name("print.css").read_text("utf-8")
    return (
        '<!DOCTYPE html><html lang="en" data-theme="light"><meta charset="utf-8">'
        f"<title>{titles[0]}</title>{''.join(assets)}<style>{style}</style>"
        f'<body><div class="bd-content"><nav><h1>Contents</h1><ul>{contents}</ul></nav>'
        f"{''.join(map(str, articles))}</div></body></html>"
    )


def main() -> None:
    """Print the site named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        executable = find_chromium(playwright) or sys.exit(f"No browser found. {ADVICE}")
        document = Path(folder, "book.html")
        document.write_text(one_document(arguments.site.resolve()), "utf-8")
        page = launch(playwright, executable).new_page()
        page.goto(document.as_uri(), timeout=600_000)
        page.evaluate("async () => { await window.MathJax?.startup.promise }")
        page.evaluate("async () => { await document.fonts.ready }")
        if page.locator(".math:not(:has(mjx-container))").count():
            sys.exit("Some formulas were not typeset, so nothing was printed.")
        page.pdf(
            path=arguments.output,
            prefer_css_page_size=True,
            print_background=True,
            display_header_footer=True,
            header_template="<p></p>",
            footer_template=FOOTER,
            outline=True,
            tagged=True,
        )
    print(f"Wrote {arguments.output}")


if __name__ == "__main__":
    main()
