"""Inputs that are each valid, and together give a wrong result or need a warning."""

import released
from support import HERE, RunnerTest, beside_the_mesh, summary, table

FAULTS = HERE.parent / "faults"


class Polarity(RunnerTest):
    def test_a_table_over_360_degrees_sees_the_sign_of_the_current(self) -> None:
        reverse_current, reverse_field = "supply.current=[[0, 0], [60, -60]]", "background.uniform=-10"
        runs: list[tuple[list[str], float]] = [
            ([], 220),
            ([reverse_current, reverse_field], 220),
            (["stack.ring.upside_down=true"], 220),
            ([reverse_current], 180),
            ([reverse_field], 180),
        ]
        for settings, amperes in runs:
            with self.subTest(settings=settings):
                self.launch("--force", *settings, case=FAULTS / "polarity-360-table" / "case.toml")
                densities = table(self.out / "cells.csv")["jc_A_per_m2"]
                self.assertClose(sum(densities) / len(densities) * 4e-3 * 91e-6, amperes, 1e-4)


class Fits(RunnerTest):
    def test_a_fit_is_warned_of_where_it_is_known_to_fail_and_nowhere_else(self) -> None:
        fujikura = "conductor.tape.critical_current={model='fujikura', layer_thickness=1e-6}"
        runs: list[tuple[list[str], str]] = [
            ([], "SuperPower critical current holds up to 50 K, and was used up to 77 K"),
            (["thermal.initial_temperature=20"], ""),
            ([fujikura], ""),
            ([fujikura, "background.uniform=3"], "Fujikura critical current holds up to 40 K"),
            # Here the fit gives no current at all.
            ([fujikura, "background.uniform=8", "thermal.initial_temperature=70"], "was used up to 70 K"),
        ]
        for settings, expected in runs:
            with self.subTest(settings=settings):
                done = self.launch("--force", *settings, case=FAULTS / "superpower-at-77K" / "case.toml")
                warnings = beside_the_mesh(summary(self.out)["warnings"])
                self.assertEqual(len(warnings), 1 if expected else 0, warnings)
                if expected:
                    self.assertRegex(warnings[0], expected + ".* known to fail")
                    self.assertIn(warnings[0], done.stderr)


def by_place(cells: dict[str, list[float]], column: str) -> dict[tuple[int, int], float]:
    """By the cell's centre, in micrometres."""
    places = ((round(r * 1e6), round(z * 1e6)) for r, z in zip(cells["r_m"], cells["z_m"]))
    return dict(zip(places, cells[column]))


class Stacks(RunnerTest):
    ONE, TWO = (FAULTS / "two-stacks-that-touch" / name for name in ("one.toml", "two.toml"))
    TOUCH = "stacks lower and upper touch but exchange no heat or force"
    PULL = "the roller on the bottom face of stack lower pulls"

    def test_one_stack_is_not_warned_of(self) -> None:
        self.launch(case=self.ONE)
        self.assertEqual(beside_the_mesh(summary(self.out)["warnings"]), [])

    def test_the_same_stack_in_two_halves_gets_two_warnings(self) -> None:
        done = self.launch(case=self.TWO)
        touch, pull = beside_the_mesh(summary(self.out)["warnings"])
        self.assertIn(self.TOUCH, touch)
        self.assertIn(self.PULL, pull)
        self.assertTrue(touch in done.stderr and pull in done.stderr)
        cooled = self.launch("--check", "thermal.enabled=true", "thermal.cooling=helium", case=self.TWO)
        self.assertRegex(cooled.stderr, self.TOUCH + ".* cooled")

    def test_halves_that_rest_on_each_other_have_the_stresses_of_the_whole(self) -> None:
        for bonding in ("bonded", "dry"):
            with self.subTest(bonding=bonding):
                self.launch("--force", f"stack.one.bonding={bonding}", case=self.ONE)
                whole = table(self.out / "cells.csv")
                expected = beside_the_mesh(summary(self.out)["warnings"])
                halves = [f"stack.{name}.bonding={bonding}" for name in ("lower", "upper")]
                self.launch("--force", "stack.upper.rests_on=lower", *halves, case=self.TWO)
                parts, warnings = table(self.out / "cells.csv"), summary(self.out)["warnings"]
                self.assertEqual(bool(beside_the_mesh(warnings)), bool(expected))
                self.assertFalse([text for text in warnings if self.TOUCH in text or self.PULL in text])
                for column in ("stt_Pa", "srr_Pa", "szz_Pa"):
                    one, two = by_place(whole, column), by_place(parts, column)
                    worst = max(abs(two[place] - value) for place, value in one.items())
                    self.assertLess(worst, 0.01 * (max(one.values()) - min(one.values())), column)

    def test_a_pull_is_remembered_across_a_resume(self) -> None:
        settings = ["supply.current=[[0, 0], [600, 300], [1200, 0], [1300, 0]]"]
        settings += [f"stack.{name}.mesh.turns_per_cell=50" for name in ("lower", "upper")]
        self.launch(*settings, "time.end=1300", out=self.scratch / "unbroken", case=self.TWO)
        self.launch(*settings, "time.end=1200", case=self.TWO)
        self.launch(*settings, "time.end=1300", "--resume", case=self.TWO)
        warnings = summary(self.out)["warnings"]
        self.assertRegex(warnings[1], self.PULL + r".* at 60\d(\.\d+)? s")
        self.assertEqual(warnings, summary(self.scratch / "unbroken")["warnings"])

    def test_a_run_with_a_checkpoint_of_format_1_resumes(self) -> None:
        settings = released.SETTINGS
        released.unpack(self.out)
        before = (self.out / "history.csv").read_text(encoding="utf-8")
        self.launch(*settings, "--resume")
        self.launch(*settings, out=self.scratch / "unbroken")
        self.assertTrue((self.out / "history.csv").read_text(encoding="utf-8").startswith(before))
        resumed, unbroken = summary(self.out), summary(self.scratch / "unbroken")
        for key in ("time_s", "centre_field_T", "heat_J", "max_hoop_stress_Pa"):
            self.assertClose(resumed["final"][key], unbroken["final"][key], 1e-2)
        self.assertRegex(" ".join(resumed["warnings"]), "stack coil pulls.* 1000 N")
