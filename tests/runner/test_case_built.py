"""The two shipped magnets with rings, joints, joined stacks and an outsert: docs/circuits.md."""

from figures import CASES, Row, history_rows, hottest
from support import HERE, RunnerTest, summary


def ledger_error(rows: list[Row]) -> float:
    return max(abs(row["unaccounted_J"]) for row in rows) / max(row["magnetic_energy_J"] for row in rows)


class BuiltMagnets(RunnerTest):
    def test_the_multi_width_magnet_quenches_between_its_plates(self) -> None:
        done = self.launch(case=CASES / "multi_width.toml")
        self.assertNotIn("does not resolve", done.stderr)
        rows = history_rows(self.out)
        held = next(row for row in rows if row["time_s"] == 400)
        # Six terminals of 30 nΩ and two joints of 60 nΩ, over a ramp of 300 s and a hold of 100 s.
        self.assertClose(held["joint_heat_J"], 300e-9 * 300**2 * (300 / 3 + 100), 0.002)
        self.assertLess(ledger_error(rows), 0.002)
        self.assertClose(hottest(rows)["max_temperature_K"], 68.5, 0.01)
        self.assertEqual(rows[-1]["supply_open"], 1)
        self.assertLess(rows[-1]["centre_field_T"], held["centre_field_T"] / 4)
        self.assertLess(hottest(rows)["critical_current_A"], held["critical_current_A"] / 4)

        # The plates try to keep the field up, and are pulled towards the magnet, whose support takes that.
        peak = max(rows, key=lambda row: row["ring_upper_plate_current_A"])
        self.assertClose(peak["ring_upper_plate_current_A"], 23.6e3, 0.02)
        upper, lower = (peak[f"ring_{side}_plate_axial_force_N"] for side in ("upper", "lower"))
        self.assertLess(upper, -1000)
        self.assertGreater(lower, 1000)
        self.assertAlmostEqual(peak["stack_lower_bottom_support_N"], -(upper + lower), delta=1e-3 * lower)

    def dump(self, *settings: str) -> list[Row]:
        """On far coarser cells and steps than it is shipped with."""
        meshes = [f"stack.HTS{k}.mesh={{turns_per_cell=130, cells_across_width=4}}" for k in (1, 2)]
        self.launch(*meshes, "time.tolerance=5e-3", "output.report=false", *settings,
                    case=CASES / "nested_40t_outsert_dump.toml")
        return history_rows(self.out)

    def test_the_dump_of_its_outsert_quenches_the_40_tesla_insert(self) -> None:
        rows = self.dump("time.end=2405")
        self.assertEqual(min(row["voltage_V"] for row in rows if not row["supply_open"]), -2.5)
        self.assertGreater(hottest(rows)["max_temperature_K"], 90)
        self.assertLess(ledger_error(rows), 0.005)
        self.assertLess(abs(rows[-1]["outsert_unaccounted_J"]), 0.005 * rows[-1]["outsert_dumped_J"])

    def test_an_insulated_insert_keeps_its_flux_at_first(self) -> None:
        """Two loops: without screening currents, or contact that lets each turn keep its own flux."""
        plain = ("contact_resistivity=inf", "mesh.cells_across_width=1")
        rows = self.dump("time.end=2400.03", *(f"stack.HTS{k}.{key}" for k in (1, 2) for key in plain))
        insert, outsert, mutual, first = 22.503, 3.6786, 3.1139, rows[0]["outsert_LTS_current_A"]
        fall = first - rows[-1]["outsert_LTS_current_A"]
        self.assertClose(fall, 0.03 * 0.5 * first / (outsert - mutual**2 / insert), 0.005)
        self.assertClose(rows[-1]["current_A"] - 231.2, (mutual * fall - 0.03 * 2.5) / insert, 0.005)


class Combinations(RunnerTest):
    def test_a_conducting_overband_is_one_part_in_the_results(self) -> None:
        self.launch("stack.coil.overband={material='copper', thickness=1e-3, conducts=true}")
        last = history_rows(self.out)[-1]
        self.assertClose(last["ring_coil_overband_heat_J"], last["eddy_heat_J"], 1e-9)

    def test_the_cycles_end_when_the_supply_opens(self) -> None:
        sine = ("supply.current={amplitude=100, frequency=1}", "thermal.enabled=false", "time.end=3")
        self.launch(*sine)
        settled = summary(self.out)["results"]["loss_per_cycle_J"]
        later = "background.uniform={amplitude=1, frequency=0.1, start=20, cycles=1}"
        opened = self.scratch / "opened"
        self.launch(*sine, later, "time.end=6", "supply.protection={time=3.2, dump_resistance=1}", out=opened)
        self.assertClose(summary(opened)["results"]["loss_per_cycle_J"], settled, 0.001)

    def test_a_joined_body_may_hang(self) -> None:
        case = HERE.parent / "faults" / "two-stacks-that-touch" / "two.toml"
        self.launch("stack.upper.rests_on=lower", "stack.upper.supports.top=roller", "time.end=10",
                    "stack.lower.supports={bottom='free', preload_force=1000}", case=case)
        self.assertClose(history_rows(self.out)[-1]["stack_upper_top_support_N"], -1000, 1e-3)

    def test_damage_is_carried_into_a_run_with_other_rings(self) -> None:
        first = self.scratch / "first"
        self.launch(case=HERE / "parts.toml", out=first)
        warmer = (f"start.checkpoint={first}", "thermal.initial_temperature=50", "time.end=1")
        self.launch(*warmer, "ring.end plate.time_scale=1e-3", case=HERE / "parts.toml")

    def test_a_check_warns_of_a_worse_moment_and_of_current_that_bypasses_the_turns(self) -> None:
        self.assertNotRegex(self.launch("--check").stderr, "margins are less|turn to turn")
        late = ("supply.current=[[0, 0], [4, 103], [5, 100]]", "background.uniform=[[5, 0], [10, 20]]")
        done = self.launch("--check", *late)
        self.assertIn("less at 10 s, with 100 A and a background of 20 T", done.stderr)
        wide = ("stack.coil.inner_radius=0.15", "stack.coil.contact_resistivity=1e-9")
        # (2π·r)²·w·E/ρ
        self.assertRegex(self.launch("--check", *wide).stderr, r", 3[56]\d[.\d]* A cross from turn to turn")
