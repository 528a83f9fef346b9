//! NuSMV's `.ord` files: on each line a variable, or one bit of it as in `x.0`.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Source};
use crate::model::{Bit, Model, Variable};

/// Sets the model's order. As in NuSMV, names that the model does not have are only warned of.
pub(super) fn apply(source: &Arc<Source>, model: &mut Model, warnings: &mut Vec<String>) -> Result<(), Error> {
    let named = model.variables.iter().rev().map(|variable| (variable.name.as_str(), variable));
    let variables: FxHashMap<&str, &Variable> = named.collect();
    let (mut order, mut seen, mut unknown) = (Vec::new(), FxHashSet::default(), Vec::new());
    for line in source.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("--")) {
        let name = line.split(" --").next().unwrap_or(line).trim().replace('"', "");
        let words = if line.contains('"') { vec![name.as_str()] } else { name.split_whitespace().collect() };
        for word in words {
            match bits(&variables, word) {
                Some(bits) => order.extend(bits.into_iter().filter(|&bit| seen.insert(bit))),
                None => unknown.push((line, word.to_owned())),
            }
        }
    }
    if let Some((line, name)) = unknown.first() {
        let location = source.find(line);
        if order.is_empty() {
            return Err(Error::at(location, "this file names no variable of the model"));
        }
        let more =
            if unknown.len() > 1 { format!(" (nor are {} more names)", unknown.len() - 1) } else { String::new() };
        warnings.push(format!("{location}: `{name}` is not a variable of the model{more}"));
    }
    model.order = order;
    Ok(())
}

/// The bits that `word` stands for, most significant first.
fn bits(variables: &FxHashMap<&str, &Variable>, word: &str) -> Option<Vec<Bit>> {
    if let Some(variable) = variables.get(word) {
        return Some(variable.bits.iter().rev().copied().collect());
    }
    let (name, place) = word.rsplit_once('.')?;
    Some(vec![*variables.get(name)?.bits.get(place.parse::<usize>().ok()?)?])
}
