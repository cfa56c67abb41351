//! The plugin's parameter strings. They have sourmash's items, but may not contradict themselves,
//! `_` separates several, and every amino acid alphabet has k=10 unless told otherwise.

use crate::sketch::ParamString;
use crate::{Error, Molecule, Params, Result};

const AMINO_ACID_K: &str = "k=10";

/// The distinct sketches that `strings` ask for, in order, or the default one if there is no string.
/// A string must name its molecule, unless `default` gives one.
pub(crate) fn parse(strings: &[String], default: Option<Molecule>) -> Result<Vec<Params>> {
    if strings.is_empty() {
        return Ok(vec![Params::defaults(Molecule::Dna)]);
    }
    let mut all = Vec::new();
    for text in strings.iter().flat_map(|string| string.split('_')) {
        let parsed = parse_one(&text.to_lowercase(), default)
            .map_err(|cause| Error::invalid(format_args!("parameters `{text}`: {cause}")))?;
        for params in parsed {
            if !all.contains(&params) {
                all.push(params);
            }
        }
    }
    Ok(all)
}

fn parse_one(text: &str, default: Option<Molecule>) -> Result<Vec<Params>> {
    let mut items = Vec::from_iter(text.split(',').map(str::trim));
    check_consistent(&items)?;
    let named = items.iter().find_map(|item| item.parse().ok());
    let Some(molecule): Option<Molecule> = named.or(default) else {
        return Err(Error::invalid("name a molecule, such as dna or protein"));
    };
    if molecule.is_amino_acid() && !items.iter().any(|item| item.starts_with("k=")) {
        items.push(AMINO_ACID_K);
    }
    // To the plugin this says that the sketch is a scaled one.
    items.retain(|&item| item != "num=0");
    items.push(molecule.name());
    Ok(items.join(",").parse::<ParamString>()?.resolve(molecule))
}

fn check_consistent(items: &[&str]) -> Result<()> {
    for (place, item) in items.iter().enumerate() {
        if let Some(earlier) = items[..place].iter().find(|earlier| clash(earlier, item)) {
            return Err(Error::invalid(format_args!(
                "give `{earlier}` or `{item}`, not both"
            )));
        }
    }
    Ok(())
}

fn clash(a: &str, b: &str) -> bool {
    let both = |is: &dyn Fn(&str) -> bool| is(a) && is(b);
    let same_key = |key: &&str| both(&|item| item.starts_with(key));
    let same_choice =
        both(&|item| item.parse::<Molecule>().is_ok()) || both(&|item| item.ends_with("abund"));
    ["scaled=", "num=", "seed="].iter().any(same_key) || (same_choice && a != b)
}
