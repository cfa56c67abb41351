//! The grammar of sketch parameters: comma-separated items such as `k=21,k=31,scaled=1000,abund`.

use std::num::NonZeroU32;
use std::str::FromStr;

use super::params::whole_number;
use super::{Ksize, Params, Sampling};
use crate::base::hash::Molecule;
use crate::base::numbers::plain_number;
use crate::{Error, Result};

/// A parameter string as typed. What it leaves out depends on the command.
#[derive(Clone, Debug, Default)]
pub(crate) struct ParamString {
    pub molecule: Option<Molecule>,
    ksizes: Vec<Ksize>,
    sampling: Option<Sampling>,
    seed: Option<u64>,
    abundance: bool,
}

impl ParamString {
    /// One set of parameters for each k, in the order typed.
    pub fn resolve(&self, default_molecule: Molecule) -> Vec<Params> {
        let defaults = Params::defaults(self.molecule.unwrap_or(default_molecule));
        let base = Params {
            sampling: self.sampling.unwrap_or(defaults.sampling),
            seed: self.seed.unwrap_or(defaults.seed),
            abundance: self.abundance,
            ..defaults
        };
        if self.ksizes.is_empty() {
            return vec![base];
        }
        self.ksizes
            .iter()
            .map(|&ksize| Params { ksize, ..base })
            .collect()
    }

    fn add(&mut self, item: &str) -> Result<()> {
        let setting = item.split_once('=');
        let number = setting.and_then(|(_, value)| plain_number(value));
        match setting.map(|(key, value)| (key, number.as_deref().unwrap_or(value))) {
            Some(("k", value)) => self.ksizes.push(value.parse()?),
            Some(("seed", value)) => self.seed = Some(whole_number(value)?),
            Some(("scaled", value)) => self.sample(Sampling::Scaled(value.parse()?))?,
            Some(("num", value)) => {
                let num = NonZeroU32::new(whole_number(value)?);
                self.sample(Sampling::Num(
                    num.ok_or_else(|| Error::invalid("num must be at least 1"))?,
                ))?;
            }
            None if item == "abund" || item == "noabund" => self.abundance = item == "abund",
            _ => {
                self.molecule = Some(item.parse().map_err(|_| {
                    Error::invalid(format_args!(
                        "unknown item `{item}`; use k=N, scaled=N, num=N, seed=N, abund, noabund, \
                         dna, protein, dayhoff, hp, skipm1n3 or skipm2n3"
                    ))
                })?);
            }
        }
        Ok(())
    }

    fn sample(&mut self, sampling: Sampling) -> Result<()> {
        match self.sampling.replace(sampling) {
            Some(earlier) if earlier.coarser(sampling).is_none() => {
                Err(Error::invalid("give scaled or num, not both"))
            }
            _ => Ok(()),
        }
    }
}

impl FromStr for ParamString {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut parsed = Self::default();
        text.split(',')
            .try_for_each(|item| parsed.add(item.trim()))?;
        Ok(parsed)
    }
}

impl FromStr for Params {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.parse::<ParamString>()?.resolve(Molecule::Dna)[..] {
            [params] => Ok(params),
            _ => Err(Error::invalid(format_args!("`{text}` has more than one k"))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resolved(text: &str) -> Vec<String> {
        text.parse::<ParamString>()
            .unwrap()
            .resolve(Molecule::Dna)
            .iter()
            .map(Params::to_string)
            .collect()
    }

    #[test]
    fn k_repeats_and_other_items_take_their_last_value() {
        let expected = ["dna,k=51,scaled=7,seed=1", "dna,k=21,scaled=7,seed=1"];
        assert_eq!(
            resolved("k=51,abund,scaled=5,k=21,scaled=7,seed=1,noabund"),
            expected
        );
    }

    #[test]
    fn defaults_follow_the_molecule() {
        assert_eq!(resolved("hp"), ["hp,k=42,scaled=200"]);
    }

    #[test]
    fn meaningless_values_are_refused() {
        for text in [
            "",
            "k=0",
            "k=4097",
            "scaled=0",
            "num=0",
            "scaled=1e3",
            "num=5,scaled=5",
            "k=21,",
            "K=3",
        ] {
            assert!(text.parse::<ParamString>().is_err(), "{text}");
        }
    }
}
