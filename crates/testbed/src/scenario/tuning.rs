//! Changing a component's settings while it runs.

use std::sync::Arc;

use super::{Draft, Scenario};
use crate::components::Role;
use crate::document::{InputError, nearest};
use crate::schedule::Schedule;

#[derive(Debug, Clone)]
pub struct Tuned {
    pub scenario: Arc<Scenario>,
    /// The `KEY=VALUE` that made it, with keys from the scenario's root.
    pub changes: Vec<String>,
}

impl Scenario {
    /// With each `KEY=VALUE` applied. `source` names them in errors.
    pub fn changed(&self, changes: &[String], source: &str) -> Result<Self, InputError> {
        self.draft_with(changes, source)?.check()
    }

    fn draft_with(&self, changes: &[String], source: &str) -> Result<Draft, InputError> {
        let mut draft = self.draft();
        changes.iter().try_for_each(|change| draft.set(change, source))?;
        Ok(draft)
    }

    /// As [`Self::changed`], for one node: the others would know nothing of new periods or topics.
    pub(crate) fn changed_alone(&self, changes: &[String], source: &str) -> Result<Self, InputError> {
        self.on_same_schedule(self.changed(changes, source)?, source)
    }

    /// As [`Self::changed_alone`], for the changes that a bag holds.
    pub(crate) fn changed_as_logged(&self, changes: &[String]) -> Result<Self, InputError> {
        let source = "a logged change";
        self.on_same_schedule(self.draft_with(changes, source)?.check_stored()?, source)
    }

    fn on_same_schedule(&self, changed: Self, source: &str) -> Result<Self, InputError> {
        if !Schedule::new(self).agrees_with(&Schedule::new(&changed)) {
            return Err(InputError::about(source, "would change which nodes step when, or which topics they publish"));
        }
        Ok(changed)
    }

    /// With new values, as YAML, for some of a component's parameters. They hold in every phase, whatever it says.
    pub fn tuned(&self, role: Role, values: &[(String, String)], source: &str) -> Result<Tuned, InputError> {
        let known = self.components.parameters(role);
        let (mut shared, mut of_phases) = (Vec::new(), Vec::new());
        for (name, value) in values {
            if !known.iter().any(|parameter| parameter.name == *name) {
                let advice = nearest(name, known.iter().map(|parameter| parameter.name.as_str()));
                return Err(InputError::about(source, format!("unknown parameter `{name}`; {advice}")));
            }
            let path = format!("components.{}.{name}", role.name());
            let group = path.rsplit_once('.').map_or("", |(group, _)| group);
            let phases =
                (0..self.phases.len()).filter(|phase| self.tree.get(&format!("timeline.{phase}.{group}")).is_some());
            of_phases.extend(phases.map(|phase| format!("timeline.{phase}.{path}={value}")));
            shared.push(format!("{path}={value}"));
        }
        let attempt =
            |changes: Vec<String>| Ok(Tuned { scenario: self.changed_alone(&changes, source)?.into(), changes });
        // A group of settings that only some phases have cannot be given to the others in part.
        attempt([&shared[..], &of_phases].concat())
            .or_else(|error: InputError| if of_phases.is_empty() { Err(error) } else { attempt(of_phases) })
    }
}
