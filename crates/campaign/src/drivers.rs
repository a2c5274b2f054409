//! Which dispersion drives each check.
//!
//! A check's rank among the runs is fitted by a parabola in the rank of one number of a draw. So the cause need not act
//! in proportion, nor in one direction, and one wild run counts as one run.

use serde::Serialize;

use crate::run::RunRecord;

/// They settle a ranking, and keep memory and the page small.
pub const MOST_RUNS_RANKED: usize = 2000;
/// With fewer, a parabola fits anything.
pub const FEWEST_RUNS_RANKED: usize = 8;
/// How often a check that no dispersion drives is said to have a cause.
const FALSE_ALARMS: f64 = 0.05;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Driver {
    /// The dispersed value's path.
    pub path: String,
    /// Of a list, what in it matters most. It is empty for a single number.
    pub aspect: String,
    /// Of the variance of the check's rank, the part that the fit explains beyond what it would by chance.
    pub share: f64,
    /// Whether chance would hardly give so much, among so many dispersions.
    pub significant: bool,
    /// The aspect's value in each run.
    #[serde(skip)]
    pub values: Vec<f64>,
}

/// Whether a check held, and with what value.
type Judged = (bool, Option<f64>);

/// What is kept of the first runs.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Sample {
    /// Each one's number, and its checks.
    pub runs: Vec<(u64, Vec<Judged>)>,
    /// Each path, with a column for each of its numbers.
    draws: Vec<(String, Vec<Vec<f64>>)>,
}

impl Sample {
    pub(crate) fn add(&mut self, record: &RunRecord) {
        let numbers = |text: &str| text.split(['[', ']', ',']).filter_map(|part| part.trim().parse().ok()).collect();
        let draws: Vec<(&String, Vec<f64>)> = record.draws.iter().map(|(path, text)| (path, numbers(text))).collect();
        if self.runs.is_empty() {
            self.draws =
                draws.iter().map(|(path, numbers)| ((*path).clone(), vec![Vec::new(); numbers.len()])).collect();
        }
        let is_alike = draws.iter().map(|(_, numbers)| numbers.len()).eq(self.draws.iter().map(|(_, all)| all.len()));
        if draws.is_empty() || !is_alike || self.runs.len() == MOST_RUNS_RANKED {
            return;
        }
        for ((_, columns), (_, numbers)) in self.draws.iter_mut().zip(draws) {
            columns.iter_mut().zip(numbers).for_each(|(column, number)| column.push(number));
        }
        self.runs.push((record.run, record.checks.iter().map(|check| (check.passed, check.value)).collect()));
    }

    /// The strongest first. A run without a value counts as `worst`.
    pub(crate) fn drivers(&self, check: usize, worst: f64) -> Vec<Driver> {
        let values = self.runs.iter().map(|(_, checks)| checks.get(check).and_then(|it| it.1).unwrap_or(worst));
        let outcome = Vec::from_iter(values);
        let Some(outcome) = standardised(ranks(&outcome)).filter(|all| all.len() >= FEWEST_RUNS_RANKED) else {
            return Vec::new();
        };
        let count = outcome.len() as f64;
        let tried: usize =
            self.draws.iter().map(|(_, columns)| columns.len() + 2 * usize::from(columns.len() > 1)).sum();
        // With two terms, chance leaves as little as `left` unexplained with the probability left^((n − 3) / 2).
        let by_chance = 1.0 - libm::pow(FALSE_ALARMS / tried as f64, 2.0 / (count - 3.0));
        let strongest = |(path, columns): &(String, Vec<Vec<f64>>)| {
            let scored = aspects(columns, &outcome).into_iter().filter_map(|(aspect, values, fitted_terms)| {
                let (left, freedom) = (1.0 - explained(&values, &outcome)?, count - 3.0 - fitted_terms);
                let share = (freedom >= 1.0).then(|| (1.0 - left * (count - 1.0) / freedom).max(0.0))?;
                let significant = 1.0 - left * (count - 3.0) / freedom > by_chance;
                Some(Driver { path: path.clone(), aspect, share, significant, values })
            });
            scored.reduce(|best, other| if other.share > best.share { other } else { best })
        };
        let mut drivers = Vec::from_iter(self.draws.iter().filter_map(strongest));
        drivers.sort_by(|one, other| other.share.total_cmp(&one.share));
        drivers
    }
}

/// The numbers that may stand for a draw, each with its name and how many terms were fitted to find it.
fn aspects(columns: &[Vec<f64>], outcome: &[f64]) -> Vec<(String, Vec<f64>, f64)> {
    if let [only] = columns {
        return vec![(String::new(), only.clone(), 0.0)];
    }
    let mut aspects = Vec::from_iter((0..).zip(columns).map(|(index, it)| (format!("item {index}"), it.clone(), 0.0)));
    let offsets = Vec::from_iter(columns.iter().map(|column| centred(column.clone())));
    let each_run = |of: &dyn Fn(usize) -> f64| Vec::from_iter((0..outcome.len()).map(of));
    let distances = each_run(&|run| offsets.iter().map(|it| it[run] * it[run]).sum::<f64>().sqrt());
    aspects.push(("distance from the mean".to_owned(), distances, 0.0));
    let slopes = Vec::from_iter(offsets.iter().map(|it| dot(it, outcome) / dot(it, it).max(f64::MIN_POSITIVE)));
    let length = dot(&slopes, &slopes).sqrt().max(f64::MIN_POSITIVE);
    let along = each_run(&|run| offsets.iter().zip(&slopes).map(|(it, slope)| it[run] * slope / length).sum());
    aspects.push(("offset in the direction that matters".to_owned(), along, columns.len() as f64 - 1.0));
    aspects
}

/// The share of a standardised outcome that a parabola in the values' ranks explains. There is none if they are alike.
fn explained(values: &[f64], outcome: &[f64]) -> Option<f64> {
    let line = standardised(ranks(values))?;
    let squares = centred(line.iter().map(|rank| rank * rank).collect());
    let overlap = dot(&squares, &line);
    let bend = standardised(squares.iter().zip(&line).map(|(square, rank)| square - overlap * rank).collect());
    Some([Some(line), bend].into_iter().flatten().map(|term| dot(&term, outcome)).map(|it| it * it).sum())
}

/// Equal values share the mean of their ranks.
fn ranks(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank = |value: &f64| sorted.partition_point(|it| it < value) + sorted.partition_point(|it| it <= value);
    values.iter().map(|value| 0.5 * rank(value) as f64).collect()
}

fn centred(mut values: Vec<f64>) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean);
    values
}

/// With a mean of 0 and a length of 1, unless all are alike.
fn standardised(values: Vec<f64>) -> Option<Vec<f64>> {
    let values = centred(values);
    let length = Some(dot(&values, &values).sqrt()).filter(|&length| length > 1e-9)?;
    Some(values.iter().map(|value| value / length).collect())
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}

#[cfg(test)]
mod tests {
    use astrobed_sim::random::Stream;

    use super::*;

    /// Sixty runs of five numbers and five vectors, with a value that is `effect` of the draw at `cause`, and noise.
    fn ranked(seed: u64, cause: usize, effect: impl Fn(&[f64]) -> f64) -> Vec<Driver> {
        let mut stream = Stream::new(seed, "draws");
        let mut column = || Vec::from_iter((0..60).map(|_| stream.normal()));
        let draws =
            Vec::from_iter((0..10).map(|at| (at.to_string(), Vec::from_iter((0..=at / 5 * 2).map(|_| column())))));
        let runs = column().into_iter().enumerate().map(|(run, noise)| {
            let drawn = Vec::from_iter(draws[cause].1.iter().map(|column| column[run]));
            (run as u64, vec![(true, Some(effect(&drawn) + 0.2 * noise))])
        });
        Sample { runs: runs.collect(), draws: draws.clone() }.drivers(0, f64::INFINITY)
    }

    #[test]
    fn a_cause_is_ranked_first_whatever_its_shape() {
        type Effect = fn(&[f64]) -> f64;
        let effects: [(usize, Effect); 6] = [
            (2, |x| -x[0]),
            (3, |x| x[0].abs()),
            (4, |x| libm::exp(3.0 * x[0])),
            (5, |x| dot(x, x).sqrt()),
            (7, |x| x[0] - x[1] + x[2]),
            (9, |x| x[1] * x[1]),
        ];
        for (seed, (cause, effect)) in (0..20).flat_map(|seed| effects.map(|effect| (seed, effect))) {
            let first = &ranked(seed, cause, effect)[0];
            assert!(first.path == cause.to_string() && first.significant, "{seed} {cause}: {}", first.path);
        }
    }

    #[test]
    fn noise_is_seldom_given_a_cause() {
        let alarms = (0..200).filter(|&seed| ranked(seed, 0, |_| 0.0).iter().any(|it| it.significant)).count();
        assert!(alarms <= 20, "{alarms}");
    }
}
