// The script of a page that has a task, a sum or the list of them.

import { setUpProgress } from "./progress.js";
import { setUpSum } from "./sum.js";
import { setUpTask } from "./task.js";

/** @param {string} selector @returns {HTMLElement[]} */
const all = (selector) => Array.from(document.querySelectorAll(selector));

all("[data-task]").forEach(setUpTask);
all("[data-sum]").forEach(setUpSum);
all(".rrelab-your-work").forEach(setUpProgress);
