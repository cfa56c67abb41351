//! Set operations, which make one sketch of many. All the sketches must be of one kind and
//! sampling, and it is an error if there are none.

use crate::base::hint::Hint;
use crate::collection::{Found, IfNone, Subset};
use crate::formats::signature::Record;
use crate::sketch::{Lookup, Runs};
use crate::{Error, Result, Signature, Sketch};

/// The hashes that any sketch has. Their abundances are added, or with `flatten` removed.
pub(crate) fn merge(inputs: &Subset, flatten: bool) -> Result<Sketch> {
    let mut union = Runs::default();
    for_each_alike(inputs, None, |first, signature| {
        if flatten {
            union.add(signature.into_sketch().flattened());
        } else if first.params.abundance == signature.sketch().params().abundance {
            union.add(signature.into_sketch());
        } else {
            return Err(Error::Incompatible(format!(
                "only one of `{}` and `{}` has abundances{}",
                first.label(),
                signature.record().label(),
                Hint::Flatten
            )));
        }
        Ok(())
    })?;
    Ok(union.finish().expect("selecting nothing is an error"))
}

/// The hashes that every sketch has, without abundances.
pub(crate) fn intersect(inputs: &Subset) -> Result<Sketch> {
    let mut so_far: Option<Sketch> = None;
    for_each_alike(inputs, None, |_, signature| {
        let next = signature.into_sketch().flattened();
        so_far = Some(match &so_far {
            Some(earlier) => earlier.intersection(&next)?,
            None => next,
        });
        Ok(())
    })?;
    Ok(so_far.expect("selecting nothing is an error"))
}

/// The hashes of `from` that none of `others` has, without abundances. Unless `flatten` allows
/// that loss, a sketch with abundances is an error.
pub(crate) fn subtract(from: &Signature, others: &Subset, flatten: bool) -> Result<Sketch> {
    if !flatten {
        require_flat(from)?;
    }
    let hashes = from.sketch().hashes();
    let lookup = Lookup::new(hashes);
    let mut is_kept = vec![true; hashes.len()];
    for_each_alike(others, Some(from.record()), |_, other| {
        if !flatten {
            require_flat(&other)?;
        }
        let shared = lookup.positions(hashes, other.sketch().hashes(), 0);
        for position in shared.unwrap_or_default() {
            is_kept[position as usize] = false;
        }
        Ok(())
    })?;
    let difference = from.sketch().filtered(|position| is_kept[position]);
    Ok(difference.flattened())
}

fn require_flat(signature: &Signature) -> Result<()> {
    if signature.sketch().params().abundance {
        return Err(Error::Incompatible(format!(
            "`{}` has abundances{}",
            signature.record().label(),
            Hint::FlattenOrInflate
        )));
    }
    Ok(())
}

/// Hands each signature to `take`, with the row of the first, once it is known to be of the same
/// kind and sampling as that. `first` stands for a signature that comes before `inputs`.
fn for_each_alike(
    inputs: &Subset,
    mut first: Option<Record>,
    mut take: impl FnMut(&Record, Signature) -> Result<()>,
) -> Result<()> {
    inputs.scan(IfNone::Fail, Ok, |Found { signature, .. }| {
        let first = first.get_or_insert_with(|| signature.record());
        let params = signature.sketch().params();
        let is_comparable = first.params.common_sampling(params).is_some();
        if !is_comparable || first.params.sampling != params.sampling {
            return Err(first.incompatible_with(&signature.record()));
        }
        take(first, signature)
    })
}
