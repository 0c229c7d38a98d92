// Predict, commit, reveal. The page comes with everything shown; this makes the answers wait.
addEventListener("DOMContentLoaded", () => {
  /** @type {(tag: string, className: string, ...content: (Node | string)[]) => HTMLElement} */
  const make = (tag, className, ...content) => {
    const element = Object.assign(document.createElement(tag), { className });
    element.append(...content);
    return element;
  };

  /**
   * Turn a question's answers into buttons.
   * @param {Element} question
   * @param {Element[]} followers The cells and explanations between it and the next question.
   */
  function ask(question, followers) {
    const reasons = [...question.querySelectorAll(".rrelab-why")];
    const right = reasons.findIndex((reason) => reason.classList.contains("rrelab-right"));
    const explanations = followers.filter((each) => each.classList.contains("rrelab-reveal"));
    /** @type {number | null} The answer chosen. To skip is to be shown the right one. */
    let told = null;
    let unfolded = false;

    const answers = [...question.querySelectorAll(".rrelab-options > li")].map((item, place) => {
      const button = make("button", "", ...(item.firstElementChild?.childNodes ?? []));
      button.addEventListener("click", () => {
        if (told !== null) return;
        button.setAttribute("aria-pressed", "true");
        tell(place);
      });
      item.replaceChildren(button);
      return button;
    });
    const skip = make("button", "rrelab-skip", "Skip, and show me");
    skip.addEventListener("click", () => {
      tell(right);
      answers[right].focus();
    });
    question.append(skip);
    question.querySelector(".rrelab-key")?.setAttribute("aria-live", "polite");

    const notice = make("p", "rrelab-placeholder", "The explanation waits for your answer above. ");
    const showNow = make("button", "rrelab-skip", "Show it now");
    showNow.addEventListener("click", () => {
      tell(right);
      explanations[0].setAttribute("tabindex", "-1");
      /** @type {HTMLElement} */ (explanations[0]).focus();
    });
    notice.append(showNow);
    explanations[0]?.before(notice);

    /** @param {number} answer */
    function tell(answer) {
      told = answer;
      for (const button of answers) button.setAttribute("aria-disabled", "true");
      // The reader's own answer is met before the right one.
      if (answer > right) reasons[right].before(reasons[answer]);
      update();
    }

    function update() {
      const open = unfolded || told !== null;
      reasons.forEach((reason, place) => {
        const shown = unfolded || (open && (place === told || place === right));
        reason.classList.toggle("rrelab-waiting", !shown);
      });
      answers[right].classList.toggle("rrelab-right", open);
      for (const each of [skip, notice]) each.classList.toggle("rrelab-waiting", open);
      for (const each of explanations) each.classList.toggle("rrelab-waiting", !open);
      for (const each of followers) each.classList.toggle("rrelab-undecided", !open);
      dispatchEvent(new Event("rrelab-prediction"));
    }

    // A link to something inside an explanation must be able to arrive.
    function followLink() {
      const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
      if (told === null && explanations.some((each) => each.contains(target))) {
        tell(right);
        target?.scrollIntoView();
      }
    }

    addEventListener("rrelab-unfold", (event) => {
      unfolded = /** @type {CustomEvent<boolean>} */ (event).detail;
      update();
    });
    addEventListener("hashchange", followLink);
    update();
    followLink();
  }

  /** @type {[Element, Element[]][]} */
  const questions = [];
  for (const each of document.querySelectorAll(".rrelab-predict, .rrelab-reveal, div.cell")) {
    if (each.classList.contains("rrelab-predict")) questions.push([each, []]);
    else questions.at(-1)?.[1].push(each);
  }
  for (const [question, followers] of questions) ask(question, followers);
});
