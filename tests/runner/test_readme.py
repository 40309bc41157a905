"""The README's case file runs as it stands, and its program is the first tutorial."""

import re

from support import HERE, RunnerTest, summary, table

ROOT = HERE.parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def only_match(pattern: str) -> str:
    (found,) = re.findall(pattern, README, re.DOTALL)
    return str(found)


class Readme(RunnerTest):
    def test_the_case_file_gives_the_stated_field_without_a_warning(self) -> None:
        case = self.scratch / "coil.toml"
        case.write_text(only_match(r"```toml\n(.*?)```"), encoding="utf-8")
        self.launch(case=case)
        field = table(self.out / "history.csv")["centre_field_T"][-1]
        self.assertEqual(f"{field:.2f}", only_match(r"centre\sfield\sreaches\s([\d.]+)\sT"))
        self.assertEqual(summary(self.out)["warnings"], [])
        self.assertTrue((self.out / "report.html").is_file())

    def test_the_program_is_the_first_tutorial(self) -> None:
        tutorial = (ROOT / "examples" / "00_first_program.cpp").read_text(encoding="utf-8")
        self.assertEqual(only_match(r"```cpp\n(.*?)```"), tutorial)
