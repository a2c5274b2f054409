//! Changing a component's settings while it runs.

use std::sync::Arc;

use astrobed_document::{InputError, nearest};
use astrobed_scenario::Draft;

use crate::graph::Graph;
use crate::wiring::ComponentId;

#[derive(Clone)]
pub struct Tuned {
    pub graph: Arc<Graph>,
    /// The `KEY=VALUE` that made it, with keys from the scenario's root.
    pub changes: Vec<String>,
}

impl Graph {
    /// Gives the graph with each `KEY=VALUE` applied. `source` names them in errors.
    pub fn changed(&self, changes: &[String], source: &str) -> Result<Arc<Self>, InputError> {
        Self::of_draft(self.draft_with(changes, source)?, &self.registry)
    }

    fn draft_with(&self, changes: &[String], source: &str) -> Result<Draft, InputError> {
        let mut draft = self.scenario.draft();
        changes.iter().try_for_each(|change| draft.set(change, source))?;
        Ok(draft)
    }

    /// As [`Self::changed`], for one node: the others would know nothing of new periods or topics.
    pub fn changed_alone(&self, changes: &[String], source: &str) -> Result<Arc<Self>, InputError> {
        self.on_same_schedule(self.changed(changes, source)?, source)
    }

    /// Applies the changes that a bag holds, as [`Self::changed_alone`] does.
    pub fn changed_as_logged(&self, changes: &[String]) -> Result<Arc<Self>, InputError> {
        self.replaced_as_logged(self.draft_with(changes, "a logged change")?)
    }

    /// Gives the graph of the scenario that one node started with, which must have this one's schedule.
    pub fn replaced_as_logged(&self, draft: Draft) -> Result<Arc<Self>, InputError> {
        self.on_same_schedule(Self::of_stored(draft, &self.registry)?, "a logged change")
    }

    fn on_same_schedule(&self, changed: Arc<Self>, source: &str) -> Result<Arc<Self>, InputError> {
        if !self.agrees_with(&changed) {
            return Err(InputError::about(source, "would change which nodes step when, or which topics they publish"));
        }
        Ok(changed)
    }

    /// Gives new values, as YAML, to some of a component's parameters. They hold in every phase, whatever it says.
    pub fn tuned(
        &self,
        component: ComponentId,
        values: &[(String, String)],
        source: &str,
    ) -> Result<Tuned, InputError> {
        let (known, mission) = (self.parameters(component, None), self.mission(component));
        let (mut shared, mut of_phases) = (Vec::new(), Vec::new());
        for (name, value) in values {
            if !known.iter().any(|parameter| parameter.name == *name) {
                let advice = nearest(name, known.iter().map(|parameter| parameter.name.as_str()));
                return Err(InputError::about(source, format!("unknown parameter `{name}`; {advice}")));
            }
            let path = format!("components.{}.{name}", self.local_name(component));
            let group = path.rsplit_once('.').map_or("", |(group, _)| group);
            let phases = (0..mission.phases.len()).map(|phase| mission.path_of(&format!("timeline.{phase}")));
            let phases = phases.filter(|phase| self.scenario.has(&format!("{phase}.{group}")));
            of_phases.extend(phases.map(|phase| format!("{phase}.{path}={value}")));
            shared.push(format!("{}={value}", mission.path_of(&path)));
        }
        let attempt = |changes: Vec<String>| Ok(Tuned { graph: self.changed_alone(&changes, source)?, changes });
        // A group of settings that only some phases have cannot be given to the others in part.
        attempt([&shared[..], &of_phases].concat())
            .or_else(|error: InputError| if of_phases.is_empty() { Err(error) } else { attempt(of_phases) })
    }
}
