use std::collections::BTreeMap;
use std::io::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::NamedTempFile;

use super::*;
use crate::base::compression::gzip;
use crate::base::hash::naive;

fn file_of(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

/// Overlapping reads of one short genome, so that k-mers repeat.
fn reads(seed: u64, count: usize) -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let genome: Vec<_> = (0..3000)
        .map(|_| {
            if rng.u32(..300) == 0 {
                b'N'
            } else {
                b"ACGT"[rng.usize(..4)]
            }
        })
        .collect();
    let mut read = || {
        genome[rng.usize(..1500)..]
            .iter()
            .copied()
            .take(1 << rng.u32(..11))
            .collect::<Vec<_>>()
            .repeat(2)
    };
    (0..count).map(|_| read()).collect()
}

fn fastq(reads: &[Vec<u8>]) -> Vec<u8> {
    let record = |(n, read): (_, &Vec<u8>)| {
        [
            format!("@r{n}\n").as_bytes(),
            read,
            b"\n+\n",
            &vec![b'@'; read.len()],
            b"\n",
        ]
        .concat()
    };
    reads.iter().enumerate().flat_map(record).collect()
}

fn bgzf(text: &[u8], block: usize) -> Vec<u8> {
    let member = |part: &[u8]| {
        let mut encoder = flate2::GzBuilder::new()
            .extra(*b"BC\x02\0\0\0")
            .write(Vec::new(), flate2::Compression::fast());
        encoder.write_all(part).unwrap();
        let mut member = encoder.finish().unwrap();
        let size = member.len() as u16 - 1;
        member[16..18].copy_from_slice(&size.to_le_bytes());
        member
    };
    text.chunks(block)
        .chain([&[][..]])
        .flat_map(member)
        .collect()
}

fn compressed(text: &[u8]) -> Vec<Vec<u8>> {
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(text).unwrap();
    let (xz, zstd) = (
        liblzma::encode_all(text, 0).unwrap(),
        zstd::encode_all(text, 1).unwrap(),
    );
    vec![
        gzip::compress(text),
        bgzf(text, 700),
        bzip2.finish().unwrap(),
        xz,
        zstd,
    ]
}

fn oracle(reads: &[Vec<u8>], params: Params, min_abundance: u64) -> Sketch {
    let kmers = Sample {
        files: Vec::new(),
        params: [].into(),
        protein: false,
    }
    .kmers(&params);
    let mut counts = BTreeMap::new();
    reads
        .iter()
        .flat_map(|read| naive::hashes(kmers, read))
        .for_each(|hash| *counts.entry(hash).or_insert(0) += 1);
    Sketch::from_entries(
        params,
        counts
            .into_iter()
            .filter(|&(_, count)| count >= min_abundance),
    )
}

const PARAMS: [&str; 6] = [
    "k=21,scaled=1,abund",
    "k=31,scaled=7",
    "k=15,num=40,abund",
    "dayhoff,k=7,scaled=3,abund",
    "skipm2n3,k=10,scaled=2,abund",
    "skipm1n3,k=5,num=90",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_chunk_size_and_thread_count_give_the_oracles_sketches(
        seed: u64,
        threads in prop::sample::select(vec![1, 2, 3, 64]),
        chunk_size in prop::sample::select(vec![1, 17, 300, 5000, CHUNK_SIZE]),
        min_abundance in 1..4u64,
        format in 0..5usize,
    ) {
        let parts = [reads(seed, 9), reads(seed, 2), Vec::new()];
        let files = parts.each_ref().map(|part| file_of(&compressed(&fastq(part))[format]));
        let params: Arc<[Params]> = PARAMS.map(|text| text.parse().unwrap()).into();
        let sample = |files: &[NamedTempFile]| {
            Sample { files: files.iter().map(|file| file.path().into()).collect(), params: params.clone(), protein: false }
        };
        let expected = |reads: &[Vec<u8>]| params.iter().map(|&p| oracle(reads, p, min_abundance)).collect::<Vec<_>>();
        let sketcher = Sketcher { chunk_size, ..Sketcher::new().threads(threads).min_abundance(min_abundance) };
        prop_assert!(sketcher.sample(sample(&files), None).unwrap() == expected(&parts.concat()));

        let mut singles = Vec::new();
        let samples: Vec<_> = files.chunks(1).map(sample).collect();
        sketcher.records(&samples, |_, done| (done.name.unwrap(), done.sketches), |_, done| {
            singles.extend(done);
            Ok(())
        }).unwrap();
        let each = parts.iter().flat_map(|part| part.chunks(1).enumerate());
        let named: Vec<_> = each.map(|(n, read)| (format!("r{n}"), expected(read))).collect();
        prop_assert!(singles == named);
    }
}

#[test]
fn sketches_of_many_runs_equal_the_oracle() {
    let mut rng = fastrand::Rng::with_seed(1);
    let genome: Vec<_> = (0..300_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let reads = [
        genome.clone(),
        vec![b'A'; 300_000],
        genome[200_000..].to_vec(),
        genome[250_000..].to_vec(),
    ];
    let file = file_of(&fastq(&reads));
    for (params, min_abundance) in [
        ("scaled=1,abund", 1),
        ("num=500,abund", 1),
        ("num=500,abund", 3),
    ] {
        let params = params.parse().unwrap();
        let sketch = Sketcher::new()
            .threads(4)
            .min_abundance(min_abundance)
            .sketch([&file], params)
            .unwrap();
        assert!(sketch == oracle(&reads, params, min_abundance), "{params}");
    }
}

#[test]
fn a_truncated_compressed_file_is_refused_unless_it_is_a_whole_shorter_file() {
    let (reads, params) = ([reads(1, 3), reads(2, 3)], PARAMS[0].parse().unwrap());
    // The longer cuts are more than a chunk, and so are read by position.
    let sketcher = Sketcher {
        chunk_size: 300,
        ..Sketcher::new().threads(2)
    };
    for (first, second) in compressed(&fastq(&reads[0]))
        .into_iter()
        .zip(compressed(&fastq(&reads[1])))
    {
        let whole = [&first[..], &second].concat();
        for cut in 1..=whole.len() {
            let outcome = sketcher.sketch([&file_of(&whole[..cut])], params);
            if outcome.is_err() && cut != first.len() && cut != whole.len() {
                continue;
            }
            let sketch = outcome.unwrap();
            // The 28-byte BGZF end marker holds no data.
            let complete = |end: usize| {
                cut == end
                    || (crate::base::compression::bgzf::block_size(&whole).is_some()
                        && cut + 28 == end)
            };
            let expected = if complete(first.len()) {
                reads[0].clone()
            } else {
                reads.concat()
            };
            assert!(
                complete(first.len()) || complete(whole.len()),
                "cut at {cut} of {}",
                whole.len()
            );
            assert!(sketch == oracle(&expected, params, 1));
        }
    }
}

#[test]
fn parallel_inflate_gives_the_results_and_errors_of_serial_inflate() {
    let mut rng = fastrand::Rng::with_seed(1);
    let reads: Vec<Vec<_>> = (0..6000)
        .map(|_| (0..250).map(|_| b"ACGT"[rng.usize(..4)]).collect())
        .collect();
    let zipped = gzip::compress(&fastq(&reads));
    let mut damaged = zipped.clone();
    damaged[zipped.len() / 2] ^= 1;
    let padded = [&zipped[..], &zipped, &[0; 512]].concat();
    for (bytes, valid) in [
        (&zipped[..], true),
        (&padded, true),
        (&zipped[..zipped.len() - 9], false),
        (&damaged, false),
    ] {
        let file = file_of(bytes);
        let sketch = |inflate, threads, files: usize| {
            let sketcher = Sketcher {
                inflate: Some(inflate),
                chunk_size: 20_000,
                ..Sketcher::new().threads(threads)
            };
            sketcher
                .sketch(vec![&file; files], "scaled=100".parse().unwrap())
                .ok()
        };
        let serial = sketch(Inflate::Serial, 1, 1);
        assert_eq!(serial.is_some(), valid);
        assert!(sketch(Inflate::Parallel, 1, 1) == serial);
        assert!(sketch(Inflate::Parallel, 8, 1) == serial);
        assert!(sketch(Inflate::AsNeeded, 64, 3) == serial);
    }
}

#[test]
fn a_worker_that_panics_fails_its_sample_and_no_other() {
    let file = file_of(&fastq(&reads(1, 50)));
    let sample = Sample {
        files: vec![file.path().into()],
        params: [PARAMS[1].parse().unwrap()].into(),
        protein: false,
    };
    let (samples, sketcher) = (
        vec![sample; 40],
        Sketcher {
            chunk_size: 500,
            ..Sketcher::new().threads(4)
        },
    );
    let mut failed = Vec::new();
    let deliver = |n, outcome: Result<()>| {
        failed.extend(outcome.is_err().then_some(n));
        Ok(())
    };
    sketcher
        .samples(&samples, |n, _| assert_ne!(n, 7), deliver)
        .unwrap();
    assert_eq!(failed, [7]);
    let streamed = sketcher.records(
        &samples,
        |n, done| assert!(n != 7 || done.letters > 8),
        |_, _| Ok(()),
    );
    assert!(
        streamed
            .unwrap_err()
            .to_string()
            .contains("a worker failed")
    );
}

#[test]
fn a_damaged_gzip_file_gives_one_error_however_it_is_cut_and_shared() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut member = || {
        let read = |_| Vec::from_iter((0..100).map(|_| b"ACGT"[rng.usize(..4)]));
        gzip::compress(&fastq(&Vec::from_iter((0..2500).map(read))))
    };
    let whole = [member(), member()].concat();
    for _ in 0..60 {
        let mut damaged = whole.clone();
        let place = rng.usize(20..whole.len() - 30);
        damaged[place..][..rng.usize(1..30)].fill_with(|| rng.u8(..));
        let file = file_of(&damaged);
        let outcome = |inflate, threads, chunk_size| {
            let sketcher = Sketcher {
                inflate: Some(inflate),
                chunk_size,
                ..Sketcher::new().threads(threads)
            };
            let sketch = sketcher.sketch([&file], "scaled=100".parse().unwrap());
            sketch.err().map(|error| error.to_string())
        };
        let serial = outcome(Inflate::Serial, 1, 60_000);
        assert_eq!(outcome(Inflate::AsNeeded, 2, 17_000), serial, "at {place}");
        assert_eq!(outcome(Inflate::Parallel, 8, 9_000), serial, "at {place}");
    }
}
