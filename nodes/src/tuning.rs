//! Parameters that change while a node runs. They are checked beside the steps, and taken between two.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use astrobed_document::nearest;
use astrobed_runtime::{ComponentId, Graph, Parameter, Tuned};
use serde_json::Value;

use crate::options::Options;

#[derive(Clone)]
pub struct Tuning {
    component: Option<ComponentId>,
    fixed: Arc<[Parameter]>,
    shared: Arc<Mutex<Shared>>,
}

struct Shared {
    graph: Arc<Graph>,
    /// The phase of the last step.
    phase: usize,
    /// What no step has taken yet.
    changes: Vec<String>,
}

impl Tuning {
    pub fn new(options: &Options) -> Self {
        let shared = Shared { graph: options.graph.clone(), phase: 0, changes: Vec::new() };
        Self {
            component: options.component,
            fixed: options.listed.clone().into(),
            shared: Arc::new(Mutex::new(shared)),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn present(&self) -> (Arc<Graph>, usize) {
        let shared = self.lock();
        (shared.graph.clone(), shared.phase)
    }

    /// With the values of the present phase.
    pub fn parameters(&self) -> Vec<Parameter> {
        let (graph, phase) = self.present();
        let settings = self.component.into_iter().flat_map(|component| graph.parameters(component, Some(phase)));
        self.fixed.iter().cloned().chain(settings).collect()
    }

    /// Takes all of the values, or none. Gives the names of those that differ from before.
    pub fn set(&self, values: Vec<(String, Value)>) -> Result<Vec<String>, String> {
        let (known, mut changed) = (self.parameters(), Vec::new());
        for (name, value) in values {
            match known.iter().find(|parameter| parameter.name == name) {
                Some(parameter) if is_same(&parameter.value, &value) => {}
                Some(parameter) if parameter.is_live => changed.push((name, value.to_string())),
                Some(_) => return Err(format!("{name} is read only when the node starts")),
                None => {
                    let advice = nearest(&name, known.iter().map(|parameter| parameter.name.as_str()));
                    return Err(format!("unknown parameter `{name}`; {advice}"));
                }
            }
        }
        if let Some(component) = self.component.filter(|_| !changed.is_empty()) {
            let tuned = self.present().0.tuned(component, &changed, "the change");
            let Tuned { graph, changes } = tuned.map_err(|error| error.unplaced().to_string())?;
            changed.iter().for_each(|(name, value)| tracing::info!("{}: {name} is now {value}", graph[component].name));
            let mut shared = self.lock();
            shared.graph = graph;
            shared.changes.extend(changes);
        }
        Ok(changed.into_iter().map(|(name, _)| name).collect())
    }

    /// What has changed since the step before this one, which is in `phase`.
    pub fn take(&self, phase: usize) -> Option<Tuned> {
        let mut shared = self.lock();
        shared.phase = phase;
        let changes = Some(std::mem::take(&mut shared.changes)).filter(|changes| !changes.is_empty())?;
        Some(Tuned { graph: shared.graph.clone(), changes })
    }
}

fn is_same(old: &Value, new: &Value) -> bool {
    old == new || (old.is_number() && old.as_f64() == new.as_f64())
}
