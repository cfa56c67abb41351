use std::collections::BTreeMap;

use super::*;
use crate::{Sketch, save};

const CONTAINERS: &[&str] = &[
    "all.sig",
    "all.sig.gz",
    "all.zip",
    "all.lauter",
    #[cfg(feature = "sqlite")]
    "all.sqldb",
    "folder/",
];
/// SQLite holds only flat sketches of one scaled, as the first two are.
const KINDS: [&str; 5] = [
    "scaled=10",
    "protein,k=7,scaled=10",
    "scaled=1,abund",
    "k=3,num=20,abund,seed=1",
    "hp,scaled=99999",
];

fn random_signature(rng: &mut fastrand::Rng, kinds: &[&str]) -> Signature {
    let entries: BTreeMap<_, _> = (0..rng.usize(..300))
        .map(|_| (rng.u64(..) >> rng.u32(..64), 1 << rng.u32(..40)))
        .collect();
    let sketch = Sketch::from_entries(
        rng.choice(kinds).unwrap().parse().unwrap(),
        entries.into_iter(),
    );
    let letter = |_| {
        rng.choice(['a', ' ', ',', '"', '\n', '\t', '\\', '=', 'é', '漢'])
            .unwrap()
    };
    Signature::new(
        (0..sketch.len() % 9).map(letter).collect::<String>(),
        sketch,
    )
}

#[test]
fn every_container_round_trips_random_signatures_and_their_twins() {
    let mut rng = fastrand::Rng::with_seed(1);
    for container in CONTAINERS.repeat(20) {
        let kinds = if container == "all.sqldb" {
            &KINDS[..2]
        } else {
            &KINDS
        };
        let mut saved: Vec<_> = (0..rng.usize(1..12))
            .map(|_| random_signature(&mut rng, kinds))
            .collect();
        saved.push(Signature::new("twin", saved[0].sketch().clone()));
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(container);
        save(&path, saved.clone()).unwrap();
        let [saved, loaded] = [
            saved,
            Collection::open([path]).unwrap().signatures().unwrap(),
        ]
        .map(|signatures| {
            let mut all: Vec<_> = signatures
                .iter()
                .map(|one| format!("{:?} {:?}", one.name(), one.sketch()))
                .collect();
            // A folder is read in the order of its files' names.
            if container == "folder/" {
                all.sort();
            }
            all
        });
        assert!(saved == loaded, "{container}");
    }
}

#[test]
fn verify_finds_damage_to_any_byte_of_an_index() {
    let (mut rng, file) = (
        fastrand::Rng::with_seed(1),
        tempfile::NamedTempFile::with_suffix(".lauter").unwrap(),
    );
    save(
        &file,
        [0, 2, 3].map(|kind| random_signature(&mut rng, &KINDS[kind..=kind])),
    )
    .unwrap();
    let whole = std::fs::read(&file).unwrap();
    for place in 0..whole.len() {
        let mut damaged = whole.clone();
        damaged[place] ^= 1 << (place % 8);
        std::fs::write(&file, damaged).unwrap();
        let index = Index::open(file.path(), &std::fs::File::open(&file).unwrap());
        assert!(
            index.and_then(|index| index.verify()).is_err(),
            "byte {place}"
        );
    }
}

#[test]
fn files_that_hold_far_more_than_their_size_suggests_are_read_whole_and_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let sketch = Sketch::from_entries("scaled=1".parse().unwrap(), (1..200).map(|hash| (hash, 1)));
    let names: Vec<_> = (0..900).map(|number| number.to_string()).collect();
    let paths = ["a.sig.gz", "b.sig.gz", "c.sig.gz"].map(|name| folder.path().join(name));
    for (path, names) in paths.iter().zip(names.chunks(300)) {
        let mut text = Vec::new();
        for name in names {
            text.push(b'[');
            crate::formats::signature::json::write_record(
                &[Signature::new(name, sketch.clone())],
                &mut text,
            )
            .unwrap();
            text.push(b']');
        }
        std::fs::write(path, crate::base::compression::gzip::compress(&text)).unwrap();
    }
    let collection = Collection::open(&paths).unwrap();
    let mut all = Subset::all(&collection);
    // Room for 30,000 hashes: the three files by their size, but a third of one by its 90,000.
    all.memory = 30_000 * 32;
    let mut read = Vec::new();
    let keep = |found: Found| {
        read.push(found.signature.name().to_owned());
        Ok(())
    };
    all.scan(IfNone::Fail, Ok, keep).unwrap();
    assert_eq!(read, names);
    assert_eq!(
        collection.progress(),
        (6, 6),
        "each file is begun, and then streamed"
    );
}
