// Sphinx's search, taught the book's spellings and which chapter teaches each name in the glossary.
/// <reference path="../_ext/rrelab_book/searchtools.d.ts" />
{
  /** @type {{names: string[], links: string[]}[]} */
  const glossary = JSON.parse(document.currentScript?.dataset.glossary ?? "[]");
  const stemmer = new Stemmer();
  /** @type {(word: string) => string} */
  const stem = (word) => stemmer.stemWord(word.toLowerCase());
  /** @type {(text: string) => string} */
  const withoutAccents = (text) => text.normalize("NFD").replace(/\p{Mark}/gu, "");

  /** @type {[RegExp, string][]} The book spells as Oxford does: randomize, analyse, centre. */
  const SPELLINGS = [
    [/is(?=(e[dr]?|ing|ation)s?$)/i, "iz"],
    [/yz(?=e|ing)/i, "ys"],
    [/centere?/i, "centre"],
    [/(?<=behavi|col|fav|neighb)or/i, "our"],
  ];

  /**
   * Spell a word as the book does, if the book has it. So "noise" stays as it is.
   * @param {string} word
   */
  function respell(word) {
    const known = Object.keys({ ...Search._index.terms, ...Search._index.titleterms });
    const oxford = SPELLINGS.reduce((text, [from, to]) => text.replace(from, to), word);
    if (known.includes(stem(oxford))) return oxford;
    return known.find((term) => withoutAccents(term) === stem(word)) ?? word;
  }

  /**
   * Take the dashes and apostrophes of a heading, which Sphinx compares letter by letter.
   * @param {string} query
   */
  function repunctuate(query) {
    const phrase = new RegExp(splitQuery(query).join("[\\s\\p{Dash}'’]+"), "iu");
    const headings = Object.keys({ ...Search._index.indexentries, ...Search._index.alltitles });
    const found = headings.map((heading) => heading.match(phrase)?.[0]).find(Boolean);
    return found && !query.includes(".") ? found : query;
  }

  /**
   * The words that tell names apart. In capitals, even "ARE" is one.
   * @param {string} text
   */
  const keywords = (text) =>
    splitQuery(withoutAccents(text).replace(/['’]s\b/g, "")).filter(
      (word) => /^[A-Z]{2,}$/.test(word) || !stopwords.includes(word.toLowerCase()),
    );

  /**
   * How well a query fits a name, from 0 to 1. One common word inside a name does not count.
   * @param {string[]} asked The stems of the query.
   * @param {string} name
   */
  function fit(asked, name) {
    const words = keywords(name);
    const shared = words.filter((word) => asked.includes(stem(word)));
    const all = shared.length === words.length;
    const part = shared.length === asked.length && (asked.length > 1 || shared[0] === words[0]);
    const proper = shared.some((word) => /^\p{Lu}./u.test(word));
    const share = shared.length / (words.length + asked.length - shared.length);
    return all || part || proper ? share : 0;
  }

  /**
   * The pages that teach what a query names, best first. A headword wins a tie.
   * @param {string} query
   * @returns {SearchResult[]}
   */
  function teaching(query) {
    const asked = keywords(query).map(stem);
    const matches = glossary
      .flatMap(({ names, links }) =>
        names.map((name, place) => ({ name, place, links, score: fit(asked, name) })),
      )
      .filter(({ score }) => score > 0)
      .sort((a, b) => b.score - a.score || a.place - b.place);
    /** @type {Map<string, SearchResult>} */
    const results = new Map();
    for (const { name, links, score } of matches) {
      for (const link of links.filter((each) => !results.has(each))) {
        const [docname, anchor] = link.split(".html");
        const title = Search._index.titles[Search._index.docnames.indexOf(docname)];
        results.set(link, [docname, title, anchor, `teaches: ${name}`, score, ""]);
      }
    }
    return [...results.values()];
  }

  const { _parseQuery: parse, _performSearch: perform } = Search;
  let spelled = "";
  Search._parseQuery = (query) => {
    spelled = query.replace(/\p{Letter}+/gu, respell);
    return parse(repunctuate(spelled));
  };
  Search._performSearch = (query, ...terms) => {
    const first = teaching(spelled);
    const rest = perform(query, ...terms).filter(
      ([docname, , anchor]) => !first.some((each) => each[0] === docname && each[2] === anchor),
    );
    // To Sphinx, one word in a title is worth as much as all of them.
    /** @type {(result: SearchResult) => number} */
    const isNamed = ([, title]) =>
      +(title.split("</span>").pop()?.toLowerCase() === query.toLowerCase());
    rest.sort((a, b) => isNamed(a) - isNamed(b));
    return [...rest, ...first.reverse()]; // Sphinx shows the last one first.
  };
}
