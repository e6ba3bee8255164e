//! Brings what earlier formats stored up to date.

use serde_json::{Value, json};

use super::control::{Cadence, Controller};
use crate::storage::Header;

/// Format 2 had no part for the flux, and wrote an infinite error as null.
pub fn control(old: Value) -> Value {
    fn without_nulls(value: &mut Value) {
        match value {
            Value::Null => *value = json!(1.0),
            Value::Array(values) => values.iter_mut().for_each(without_nulls),
            Value::Object(values) => values.values_mut().for_each(without_nulls),
            _ => {}
        }
    }
    let with_flux = |parts: &Value, none: Value| -> Vec<Value> {
        let unknowns = parts.as_array().into_iter().flat_map(|all| all.chunks(3));
        unknowns
            .flat_map(|own| own.iter().chain([&none]).cloned())
            .collect()
    };
    let Some(mut errors) = old
        .get("errors")
        .filter(|errors| errors.is_object())
        .cloned()
    else {
        return old;
    };
    for key in ["parts", "largest"] {
        without_nulls(&mut errors[key]);
    }
    let none = json!({ "size": 0, "latest": [0, 0, 0], "sums": [0, 0, 0] });
    json!({
        "scales": old["scales"],
        "rule": old["rule"],
        "controller": old["length"].as_f64().map(Controller::new),
        "cadence": Cadence::default(),
        "sizes": with_flux(&old["sizes"], json!(0)),
        "monitor": {
            "parts": with_flux(&errors["parts"], none),
            "estimated": errors["probed"],
            "largest": errors["largest"],
            "resolved_until": errors["resolved_until"],
            "coarsest_axis": errors["coarsest_axis"],
        },
    })
}

/// The amplitudes of a state that was stored before format 3.
pub fn old_amplitudes(header: &Header) -> Option<&[f64]> {
    let is_new = serde_json::from_str(&header.control)
        .is_ok_and(|control: Value| control.get("monitor").is_some());
    (!is_new).then_some(&header.origin.amplitudes)
}
