"""Use a task as a reader does, by its roles and its fixed hooks."""

from playwright.sync_api import expect

ESTIMATE = "def rank_estimate(treated, control):\n    "
RIGHT = ESTIMATE + "return np.median(treated[:, None] - control)"
MEDIANS = ESTIMATE + "return np.median(treated) - np.median(control)"


def telling_lines(task):
    """The lines of a solution that its starter lacks, and that are too long to be anyone's."""
    lines = {line.strip() for line in task.solution.splitlines()}
    return {line for line in lines if len(line) > 30 and line not in task.starter}


class TaskBox:
    def __init__(self, page, name):
        self.root = page.locator(f'[data-task="{name}"]')
        self.textbox = self.root.get_by_role("textbox")
        self.verdict = self.root.locator("output[name=verdict]")
        self.printed = self.root.get_by_label("What was printed")
        self.done = self.root.get_by_text("✓ Done")

    def button(self, name):
        return self.root.get_by_role("button", name=name)

    def code(self):
        return self.textbox.evaluate(
            "box => box.value ?? [...box.children].map((line) => line.textContent).join('\\n')"
        )

    def await_editor(self):
        self.root.scroll_into_view_if_needed()
        self.root.locator(".cm-content").wait_for()

    def start(self, code, button="Check"):
        self.textbox.fill(code)
        self.button(button).click()

    def outcome(self):
        expect(self.verdict).not_to_have_attribute("data-value", "running", timeout=120_000)
        message = "\n\n".join(self.verdict.locator("> *").all_text_contents())
        return self.verdict.get_attribute("data-value"), message

    def submit(self, code, button="Check"):
        self.start(code, button)
        return self.outcome()
