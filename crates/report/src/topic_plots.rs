//! The plots that belong to no vehicle's usual ones: separations, checked fields, and a lab's own topics.

use astrobed_bag::FieldPath;
use astrobed_gnc::time::seconds;
use astrobed_messages::{Kind, Topic};
use astrobed_results::{CheckResult, Separation};
use astrobed_runtime::{Graph, TopicIndex};
use astrobed_scenario::{Metric, Subject};

use crate::page::{Envelope, Limit, Plot, Series, Stroke};
use crate::recording::Moment;

/// As many as the page has colours.
const MOST_LINES: usize = 8;

enum Line {
    Separation(Separation),
    Field(TopicIndex, FieldPath),
}

pub struct TopicPlot {
    plot: Plot,
    lines: Vec<Line>,
    /// The checks on this are drawn.
    subject: Option<Subject>,
}

pub fn topic_plots(graph: &Graph) -> Vec<TopicPlot> {
    let count = graph.scenario.missions.len();
    let mut subjects = Vec::from_iter((count > 1).then(|| Subject::Separation((0..count).collect())));
    for check in &graph.scenario.checks {
        if !matches!(check.subject, Subject::Metric(_)) && !subjects.contains(&check.subject) {
            subjects.push(check.subject.clone());
        }
    }
    let checked = subjects.into_iter().filter_map(|subject| TopicPlot::of_subject(graph, subject));
    let own = graph.topics().filter(|&topic| graph[topic].standard.is_none());
    checked.chain(own.filter_map(|topic| TopicPlot::of_own_topic(graph, topic))).collect()
}

impl TopicPlot {
    fn new(group: &str, title: String, unit: &str, lines: impl IntoIterator<Item = (String, Line)>) -> Self {
        let series = |(name, line)| (Series { name, stroke: Stroke::Solid, points: Envelope::default() }, line);
        let (series, lines) = lines.into_iter().map(series).unzip();
        let plot = Plot {
            group: group.to_owned(),
            title,
            unit: unit.to_owned(),
            logarithmic: false,
            series,
            limits: Vec::new(),
        };
        Self { plot, lines, subject: None }
    }

    fn of_subject(graph: &Graph, subject: Subject) -> Option<Self> {
        let plot = match &subject {
            Subject::Metric(_) => return None,
            Subject::Separation(vehicles) => {
                let names: Vec<_> =
                    vehicles.iter().map(|&vehicle| graph.scenario.missions[vehicle].name.as_str()).collect();
                let title = match names.len() == graph.scenario.missions.len() {
                    true => Metric::Separation.description().to_owned(),
                    false => format!("Separation of {}", names.join(", ")),
                };
                let line = Line::Separation(Separation::new(&graph.scenario, vehicles.iter().copied()));
                Self::new("Formation", title, "m", [("separation".to_owned(), line)])
            }
            Subject::Field { topic: name, field } => {
                let topic = graph.topic(name)?;
                let line = Line::Field(topic, graph[topic].kind.field(field)?);
                Self::new("Checked fields", format!("{field} of {name}"), "", [(field.clone(), line)])
            }
        };
        Some(Self { subject: Some(subject), ..plot })
    }

    fn of_own_topic(graph: &Graph, topic: TopicIndex) -> Option<Self> {
        let (name, kind) = (&graph[topic].name, graph[topic].kind);
        let fields: Vec<_> = match kind {
            Kind::Vector => ["x", "y", "z"].map(|axis| format!("vector.{axis}")).into(),
            Kind::Numbers => (0..=MOST_LINES).map(|index| format!("values[{index}]")).collect(),
            _ => return None,
        };
        let lines =
            fields.into_iter().filter_map(|field| Some((field.clone(), Line::Field(topic, kind.field(&field)?))));
        Some(Self::new("Your own topics", name.clone(), "", lines))
    }

    pub fn sample(&mut self, moment @ Moment { now, graph, bus, .. }: &Moment) {
        let has_moved =
            || (0..graph.scenario.missions.len()).any(|vehicle| moment.fresh(vehicle)[Topic::Odometry as usize]);
        for (series, line) in self.plot.series.iter_mut().zip(&mut self.lines) {
            let value = match line {
                Line::Separation(separation) if has_moved() => separation.at(*now, &graph.scenario, bus),
                Line::Field(topic, path) if bus.stamp(*topic) == Some(*now) => {
                    bus.slot(*topic).value.number(path, *now, graph.layout(*topic))
                }
                _ => None,
            };
            value.into_iter().for_each(|value| series.points.push(seconds(*now), value));
        }
    }

    /// `results` are those of the scenario's checks, in their order. A plot with no point gives `None`.
    pub fn finish(mut self, graph: &Graph, results: &[CheckResult]) -> Option<Plot> {
        let own = graph
            .scenario
            .checks
            .iter()
            .zip(results)
            .filter(|(check, _)| Some(&check.subject) == self.subject.as_ref());
        self.plot.limits.extend(own.filter_map(|(_, result)| Limit::of_check(result, 1.0)));
        self.plot.series.retain(|series| !series.points.is_empty());
        // One more is followed than is drawn, to learn whether any is left out.
        if self.plot.series.len() > MOST_LINES {
            self.plot.series.truncate(MOST_LINES);
            self.plot.title += &format!(", its first {MOST_LINES} values");
        }
        (!self.plot.series.is_empty()).then_some(self.plot)
    }
}
