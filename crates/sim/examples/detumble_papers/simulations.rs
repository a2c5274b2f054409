//! The simulations of section 5.4.

use astrobed_gnc::detumble::Law;
use astrobed_sim::earth::EQUATORIAL_RADIUS;
use astrobed_sim::orbit::EARTH_GRAVITATIONAL_PARAMETER;

use crate::claims::{Agreement, Kind, Table, list, range, within};
use crate::flight::{BASELINE, Case, MOMENTS, Outcome};
use crate::module::THESIS;

/// The thesis' own summary gives 13.5 days for the table's 12.2, and so differs from it by this much.
const SCATTER: f64 = 0.11;

const KNOWN_DIFFERENCES: [(&str, &str); 2] = [
    ("2000 km", "the start attitude, which the thesis does not give, moves it by more than the gap"),
    (
        "inclined 30°",
        "the start attitude and the field's place, which the thesis does not give, move it by more than the gap",
    ),
];

fn judged(ours: f64, paper: f64) -> Agreement {
    Kind::by_distance(ours, paper).holds(within(SCATTER, ours, paper))
}

fn mean(runs: &[Outcome; 3], figure: impl Fn(&Outcome) -> f64) -> f64 {
    runs.iter().map(figure).sum::<f64>() / 3.0
}

fn days(runs: &[Outcome; 3]) -> String {
    list(runs.iter().map(|run| run.days), 1)
}

pub fn table_5_1() -> Table {
    let two = |law, dipole| Case { law, max_dipole: [dipole, dipole, 0.0], ..BASELINE };
    let rows = [
        ("3 rods", BASELINE, [12.2, 30.0]),
        ("2 rods, aligned torque", two(Law::AlignedTorque, 400.0), [14.0, 22.5]),
        ("2 rods, square dipole", two(Law::SquareDipole, 400.0), [15.9, 22.8]),
        ("0.5 rpm", Case { spin: 0.5, ..BASELINE }, [6.1, 27.5]),
        ("2 rpm", Case { spin: 2.0, ..BASELINE }, [22.5, 33.6]),
        ("500 km", Case { altitude: 5e5, ..BASELINE }, [9.4, 29.0]),
        ("2000 km", Case { altitude: 2e6, ..BASELINE }, [20.5, 32.7]),
        ("inclined 30°", Case { inclination_degrees: 30.0, ..BASELINE }, [21.5, 33.5]),
        ("2 rods of 600 A m²", two(Law::AlignedTorque, 600.0), [10.0, 28.8]),
        ("3 rods of 600 A m²", Case { max_dipole: [600.0; 3], ..BASELINE }, [7.6, 39.1]),
    ];
    let mut table = Table::new("Table 5.1: days to 0.01 rpm, and the module's mass");
    for (name, case, [paper_days, paper_mass]) in rows {
        let (runs, rod) = (case.fly(), THESIS.lightest(case.max_dipole[0]).rod);
        let ours = mean(&runs, |run| run.days);
        let known = KNOWN_DIFFERENCES.iter().find(|(row, _)| *row == name);
        let agrees = known.map_or(judged(ours, paper_days), |(_, reason)| Kind::Number.fails(reason));
        table.row(&format!("{name}, days"), &format!("{paper_days:.1}"), format!("{ours:.1}"), &days(&runs), agrees);

        if known.is_some() {
            let still = |node_degrees| Case { node_degrees, earth_turns: false, ..case }.fly();
            let [least, most] = range([0.0, 120.0, 240.0].into_iter().flat_map(still).map(|run| run.days));
            let [first, last] = range(runs.iter().map(|run| run.days));
            table.row(
                &format!("{name}, days: three attitudes at three nodes, with the Earth standing still"),
                &format!("{paper_days:.1}"),
                format!("{least:.1} to {most:.1}"),
                &format!("{first:.1} to {last:.1} as it turns"),
                Kind::Experiment.holds((least..most).contains(&paper_days)),
            );
        }

        // As in the thesis, a rod's power is in proportion to its dipole.
        let battery = mean(&runs, |run| run.rod_time) * rod.power / THESIS.battery.specific_energy;
        let mass = THESIS.module_mass(case.max_dipole.iter().sum::<f64>() / rod.dipole * rod.mass() + battery);
        let (detail, agrees) = (format!("battery {battery:.1}"), judged(mass, paper_mass));
        table.row(&format!("{name}, kg"), &format!("{paper_mass:.1}"), format!("{mass:.1}"), &detail, agrees);
    }
    table
}

pub fn gravity_gradient() -> Table {
    let mut table = Table::new("The gravity gradient, which the thesis neglects");
    let runs = Case { gravity_gradient: true, ..BASELINE }.fly();
    let (gravity, rods) = (mean(&runs, |run| run.peak_gravity_torque), mean(&runs, |run| run.peak_magnetic_torque));
    table.row(
        "its peak torque over the rods'",
        "0.001",
        format!("{:.1}", gravity / rods),
        &format!("{gravity:.3} and {rods:.3} N m"),
        Kind::Number.fails("the thesis' own orbit and inertia give the torque that we measure"),
    );
    let radius = EQUATORIAL_RADIUS + BASELINE.altitude;
    let peak = 1.5 * EARTH_GRAVITATIONAL_PARAMETER * (MOMENTS[2] - MOMENTS[0]) / (radius * radius * radius);
    let agrees = Kind::Experiment.holds(within(0.02, gravity, peak));
    table.row(
        "its peak in flight, N m, against 3μ ΔI / 2r³",
        &format!("{peak:.3}"),
        format!("{gravity:.3}"),
        "",
        agrees,
    );
    let ours = mean(&runs, |run| run.days);
    table.row("3 rods, days, with it", "12.2", format!("{ours:.1}"), &days(&runs), judged(ours, 12.2));
    table
}
