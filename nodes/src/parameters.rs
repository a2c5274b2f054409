//! The parameter services. r2r's own would accept a new value unchecked.

use std::future::ready;

use astrobed_runtime::Parameter;
use futures::StreamExt;
use r2r::rcl_interfaces::msg::{
    self, FloatingPointRange, ListParametersResult, ParameterDescriptor, ParameterEvent, ParameterValue,
    SetParametersResult,
};
use r2r::rcl_interfaces::srv::{
    DescribeParameters, GetParameterTypes, GetParameters, ListParameters, SetParameters, SetParametersAtomically,
};
use r2r::{Node, Publisher, QosProfile, WrappedServiceTypeSupport};
use serde_json::{Value, json};

use crate::background::Background;
use crate::rosout::wall_time;
use crate::tuning::Tuning;

/// The codes of `rcl_interfaces/msg/ParameterType`.
const BOOL: u8 = 1;
const INTEGER: u8 = 2;
const DOUBLE: u8 = 3;
const STRING: u8 = 4;
const BYTE_ARRAY: u8 = 5;
const BOOL_ARRAY: u8 = 6;
const INTEGER_ARRAY: u8 = 7;
const DOUBLE_ARRAY: u8 = 8;
const STRING_ARRAY: u8 = 9;

#[derive(Clone)]
struct Parameters {
    node: String,
    tuning: Tuning,
    events: Publisher<ParameterEvent>,
}

impl Parameters {
    fn each<T>(&self, names: &[String], answer: impl Fn(&Parameter) -> T) -> Vec<T> {
        let all = self.tuning.parameters();
        let of = |name: &String| match all.iter().find(|parameter| parameter.name == *name) {
            Some(parameter) => answer(parameter),
            None => answer(&Parameter { name: name.clone(), ..Parameter::default() }),
        };
        names.iter().map(of).collect()
    }

    fn set(&self, given: &[msg::Parameter]) -> SetParametersResult {
        let values = given.iter().map(|given| (given.name.clone(), to_json(&given.value))).collect();
        let names = match self.tuning.set(values) {
            Ok(names) => names,
            Err(reason) => return SetParametersResult { successful: false, reason },
        };
        let changed_parameters = self.each(&names, |new| msg::Parameter { name: new.name.clone(), value: value(new) });
        let event =
            ParameterEvent { stamp: wall_time(), node: self.node.clone(), changed_parameters, ..Default::default() };
        if let Some(Err(error)) = (!names.is_empty()).then(|| self.events.publish(&event)) {
            tracing::warn!("a parameter's change was not announced: {error}");
        }
        SetParametersResult { successful: true, reason: String::new() }
    }
}

struct Services<'a> {
    node: &'a mut Node,
    background: &'a Background,
    parameters: Parameters,
}

impl Services<'_> {
    fn add<S>(&mut self, name: &str, answer: fn(&Parameters, &S::Request) -> S::Response) -> r2r::Result<()>
    where
        S: WrappedServiceTypeSupport + 'static,
    {
        let requests = self.node.create_service::<S>(&format!("~/{name}"), QosProfile::parameters())?;
        let parameters = self.parameters.clone();
        self.background.spawn(requests.for_each(move |request| {
            let response = answer(&parameters, &request.message);
            if let Err(error) = request.respond(response) {
                tracing::warn!("a parameter request went unanswered: {error}");
            }
            ready(())
        }));
        Ok(())
    }
}

pub fn serve(node: &mut Node, tuning: Tuning, background: &Background) -> r2r::Result<()> {
    let events = node.create_publisher("/parameter_events", QosProfile::parameter_events())?;
    let parameters = Parameters { node: node.fully_qualified_name()?, tuning, events };
    let mut services = Services { node, background, parameters };
    services.add::<ListParameters::Service>("list_parameters", |all, request| {
        let wanted = |name: &String| {
            let under = |prefix: &String| {
                name.strip_prefix(prefix).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
            };
            request.prefixes.is_empty() || request.prefixes.iter().any(under)
        };
        let names = all.tuning.parameters().into_iter().map(|parameter| parameter.name).filter(wanted).collect();
        ListParameters::Response { result: ListParametersResult { names, prefixes: Vec::new() } }
    })?;
    services.add::<GetParameters::Service>("get_parameters", |all, request| GetParameters::Response {
        values: all.each(&request.names, value),
    })?;
    services.add::<GetParameterTypes::Service>("get_parameter_types", |all, request| GetParameterTypes::Response {
        types: all.each(&request.names, |parameter| value(parameter).type_),
    })?;
    services.add::<DescribeParameters::Service>("describe_parameters", |all, request| {
        DescribeParameters::Response { descriptors: all.each(&request.names, descriptor) }
    })?;
    services.add::<SetParameters::Service>("set_parameters", |all, request| SetParameters::Response {
        results: request.parameters.chunks(1).map(|one| all.set(one)).collect(),
    })?;
    services.add::<SetParametersAtomically::Service>("set_parameters_atomically", |all, request| {
        SetParametersAtomically::Response { result: all.set(&request.parameters) }
    })
}

fn value(parameter: &Parameter) -> ParameterValue {
    let unset = ParameterValue::default();
    match &parameter.value {
        Value::Bool(value) => ParameterValue { type_: BOOL, bool_value: *value, ..unset },
        Value::Number(value) => {
            ParameterValue { type_: DOUBLE, double_value: value.as_f64().unwrap_or_default(), ..unset }
        }
        Value::String(value) => ParameterValue { type_: STRING, string_value: value.clone(), ..unset },
        Value::Array(values) => {
            let double_array_value = values.iter().filter_map(Value::as_f64).collect();
            ParameterValue { type_: DOUBLE_ARRAY, double_array_value, ..unset }
        }
        Value::Null | Value::Object(_) => unset,
    }
}

fn descriptor(parameter: &Parameter) -> ParameterDescriptor {
    let range = |[least, most]: [Option<f64>; 2]| FloatingPointRange {
        from_value: least.unwrap_or(f64::NEG_INFINITY),
        to_value: most.unwrap_or(f64::INFINITY),
        step: 0.0,
    };
    ParameterDescriptor {
        name: parameter.name.clone(),
        type_: value(parameter).type_,
        description: parameter.description.clone(),
        additional_constraints: parameter.constraint.clone(),
        read_only: !parameter.is_live,
        // A number may be given as a whole one, or as text with its unit.
        dynamic_typing: parameter.is_live,
        floating_point_range: parameter.range.map(range).into_iter().collect(),
        integer_range: Vec::new(),
    }
}

/// A number that is not finite becomes text, to be refused by name. JSON would make it null, which means "not set".
fn to_json(value: &ParameterValue) -> Value {
    let number = |number: &f64| if number.is_finite() { json!(number) } else { json!(number.to_string()) };
    match value.type_ {
        BOOL => json!(value.bool_value),
        INTEGER => json!(value.integer_value),
        DOUBLE => number(&value.double_value),
        STRING => json!(value.string_value),
        BYTE_ARRAY => json!(value.byte_array_value),
        BOOL_ARRAY => json!(value.bool_array_value),
        INTEGER_ARRAY => json!(value.integer_array_value),
        DOUBLE_ARRAY => value.double_array_value.iter().map(number).collect(),
        STRING_ARRAY => json!(value.string_array_value),
        _ => Value::Null,
    }
}
