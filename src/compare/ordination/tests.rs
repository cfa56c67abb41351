//! `tests/interop/test_cohort_page.py` compares the coordinates and the tree with SciPy's.

use super::*;

fn arranged(samples: &[Composition], most_landmarks: usize) -> Ordination {
    let names: Vec<_> = (0..samples.len()).map(|n| n.to_string()).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    Ordination::new(&names, |sample| samples[sample].clone(), most_landmarks)
}

fn apart(ordination: &Ordination, one: usize, other: usize) -> f64 {
    let [a, b] = [one, other].map(|sample| ordination.points[sample].unwrap());
    let steps: Vec<_> = a.iter().zip(b).map(|(a, b)| a - b).collect();
    dot(&steps, &steps).sqrt()
}

#[test]
fn mixtures_of_two_species_lie_on_a_line_whether_landmarks_or_not() {
    let mixture = |n| vec![(0, f64::from(n) / 50.0), (1, 1.0 - f64::from(n) / 50.0)];
    let samples: Vec<_> = (0..=50).map(mixture).collect();
    for most_landmarks in [5, 51] {
        let ordination = arranged(&samples, most_landmarks);
        assert_eq!(ordination.landmarks.len(), most_landmarks);
        assert!((ordination.explained[0] - 1.0).abs() < 1e-6);
        for sample in 0..=50 {
            assert!((apart(&ordination, 0, sample) - sample as f64 / 50.0).abs() < 1e-4);
        }
    }
}

#[test]
fn four_samples_with_nothing_in_common_are_the_corners_of_a_tetrahedron() {
    let ordination = arranged(&[0, 1, 2, 3].map(|species| vec![(species, 1.0)]), 10);
    for (one, other) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)] {
        assert!((apart(&ordination, one, other) - 1.0).abs() < 1e-6);
    }
}

#[test]
fn equal_samples_share_a_point_and_empty_ones_have_none() {
    let same = vec![(3, 0.3), (7, 0.7)];
    let ordination = arranged(&[vec![], same.clone(), same.clone(), same], 10);
    let origin = Some([0.0; AXES]);
    assert_eq!(ordination.points, [None, origin, origin, origin]);
    assert_eq!(ordination.order[3], 0);
    assert_eq!(arranged(&[vec![], vec![]], 10).points, [None, None]);
    assert_eq!(arranged(&[vec![(0, 1.0)]], 10).points, [origin]);
}

#[test]
fn groups_that_alternate_in_the_study_are_together_in_the_order() {
    let sample = |n: u32| vec![(n % 3, 0.8), (3 + n % 7, 0.2)];
    let ordination = arranged(&Vec::from_iter((0..300).map(sample)), 30);
    let mut groups: Vec<_> = ordination.order.iter().map(|sample| sample % 3).collect();
    groups.dedup();
    assert_eq!(groups.len(), 3);
}

#[test]
fn rows_that_rise_together_are_neighbours_whatever_their_size() {
    let rows = [[1., 2., 3.], [3., 2., 1.], [10., 20., 31.], [30., 21., 10.]];
    let order = by_correlation(&rows.map(Vec::from));
    assert_eq!(order[0] % 2, order[1] % 2);
}
