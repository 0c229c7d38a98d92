"""What the tests of the built pages run in the browser."""

MEASURE = r"""() => {
    const inView = (query) => [...document.querySelectorAll(`article :is(${query})`)]
        .filter((each) => each.checkVisibility() && !each.closest(".solution"));
    const blocks = inView(".cell_input pre");
    const lines = blocks.flatMap((pre) => pre.textContent.split("\n")).filter((l) => l.trim());
    const wraps = (pre) => {
        const height = pre.offsetHeight;
        pre.style.whiteSpace = "pre";
        const overflows = pre.scrollWidth > pre.clientWidth + 1 || pre.offsetHeight < height;
        pre.style.whiteSpace = "";
        return overflows;
    };
    return {
        clipped: blocks.filter(wraps).length,
        plumbing: lines.filter((l) => /\b(check|quote)\(|^(import|from) /.test(l)).length,
        "code lines": lines.length,
        "check height": inView(".rrelab-check").reduce((sum, each) => sum + each.offsetHeight, 0),
        "first picture": inView("figure")[0].getBoundingClientRect().top + scrollY,
    };
}"""
HIDDEN = """() => [...document.querySelectorAll(
    "article :is(.cell_input, .rrelab-check, .rrelab-why, .rrelab-reveal, .solution > section)"
)].filter((each) => each.textContent.trim() && !(each.checkVisibility() && each.offsetHeight))
    .length"""
CUT_OFF = """() => [...document.querySelectorAll("article pre")]
    .filter((pre) => pre.scrollWidth > pre.clientWidth + 1).map((pre) => pre.textContent)"""
SETTLE = """async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
}"""
PIXELS = """async (image) => {
    await image.decode();
    const canvas = new OffscreenCanvas(660, 400).getContext("2d");
    canvas.drawImage(image, 0, 0, 660, 400);
    return canvas.getImageData(0, 0, 660, 400).data.reduce((sum, v) => (sum * 31 + v) | 0, 0);
}"""
# Axe takes time over every element, and most are of two kinds that tell it nothing new. The strokes
# of a formula hold no text, and it has no rule for the parts of the MathML behind them. A token of
# code has the colours of any other of its class in its block, so the longest stands for them all.
THIN_OUT = """() => {
    const all = (query, root = document) => [...root.querySelectorAll(query)];
    const formulas = all("article mjx-math[aria-hidden=true]").filter((one) => !one.textContent);
    const widths = formulas.map((one) => one.getBoundingClientRect().width);
    formulas.forEach((one, i) => {
        one.replaceChildren();
        one.style.width = `${widths[i]}px`;
    });
    for (const math of all("article mjx-assistive-mml math")) math.textContent += "";
    for (const block of all("article .highlight pre")) {
        const tokens = all(":scope > span[class]:not([style], :has(*))", block), seen = new Set();
        for (const token of tokens.sort((a, b) => b.textContent.length - a.textContent.length)) {
            if (seen.has(token.className)) token.replaceWith(token.textContent);
            seen.add(token.className);
        }
        block.normalize();
    }
}"""
# Texts of one colour and size, on the same layers of background, have one contrast. Axe measures
# it on the three longest of each such kind. Links of one look, in blocks of one look, are a kind
# too, and all are measured. A kind that has `passed` on another page is not measured again.
ONE_OF_A_KIND = """(passed) => {
    const layers = new Map([[null, ""]]), kinds = new Map();
    const beneath = (element) => {
        if (!layers.has(element)) {
            const its = getComputedStyle(element);
            const own = `${[its.backgroundColor, its.backgroundImage, its.opacity, its.position]}`;
            const clear = own === "rgba(0, 0, 0, 0),none,1,static";
            layers.set(element, beneath(element.parentElement) + (clear ? "" : own));
        }
        return layers.get(element);
    };
    const isSeen = (element) => !element.closest("mjx-assistive-mml")
        && element.checkVisibility({ opacityProperty: true, visibilityProperty: true });
    const letters = (text) => text.match(/[\\p{L}\\d]/gu)?.length ?? 0;
    const look = (element) => {
        const its = getComputedStyle(element);
        const marks = [its.textDecoration, its.borderStyle, its.borderWidth, its.borderColor];
        const font = [its.fontFamily, its.fontSize, its.fontStyle, its.fontWeight];
        return [its.color, font, marks, its.outline, beneath(element)].join();
    };
    for (const link of document.querySelectorAll("article :is(a[href], [role=link])")) {
        delete link.dataset.link;
        if (!isSeen(link)) continue;
        let block = link.parentElement;
        while (getComputedStyle(block).display === "inline") block = block.parentElement;
        const kind = `${look(link)} in ${look(block)}`;
        if (!passed.includes(kind) && letters(block.textContent) > letters(link.textContent)) {
            link.dataset.link = kind;
        }
    }
    for (const element of document.querySelectorAll("article *")) {
        element.removeAttribute("data-measure");
        const own = [...element.childNodes].filter((node) => node.nodeType === Node.TEXT_NODE);
        const isField = element.matches("input[type=text], select, textarea");
        const length = isField ? 1 : letters(own.map((node) => node.data).join(""));
        if (!length || !isSeen(element)) continue;
        const { color, fontSize, fontWeight } = getComputedStyle(element);
        const kind = [element.tagName, color, fontSize, fontWeight, beneath(element)].join();
        if (!kinds.has(kind)) kinds.set(kind, []);
        kinds.get(kind).push([length, element]);
    }
    for (const [kind, texts] of kinds) {
        if (passed.includes(kind)) continue;
        texts.sort(([a], [b]) => b - a);
        for (const [, element] of texts.slice(0, 3)) element.dataset.measure = kind;
    }
    const rules = [
        { id: "color-contrast", selector: "[data-measure]" },
        { id: "link-in-text-block", selector: "[data-link]" },
    ];
    axe.configure({ rules });
    return document.querySelectorAll("[data-measure], [data-link]").length;
}"""
# To preload, axe would seek the theme's @import at a wrong address.
RUN_AXE = """async (options) => {
    const settings = { preload: false, selectors: false, elementRef: true, ...options };
    const found = await axe.run("article.bd-article", settings);
    const kindsOf = (results) => results.flatMap(({ id, nodes }) =>
        nodes.map(({ element }) => element.dataset[id === "color-contrast" ? "measure" : "link"]));
    const undecided = kindsOf([...found.incomplete, ...found.violations]);
    const faults = found.violations
        .filter(({ impact }) => ["serious", "critical"].includes(impact))
        .flatMap(({ id, nodes }) => nodes.slice(0, 3)
            .map((node) => `${id}: ${node.html.slice(0, 150)} ${node.failureSummary}`));
    return [faults, kindsOf(found.passes).filter((kind) => kind && !undecided.includes(kind))];
}"""
