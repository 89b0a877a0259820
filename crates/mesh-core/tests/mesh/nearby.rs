//! The proximity search, against a search of every pair.

use mesh_core::Nearby;
use mesh_core::vector::distance;

/// Scattered points, a tight cluster and a heap of equal ones, around `centre`.
fn cloud(count: u32, centre: f64) -> Vec<[f64; 3]> {
    let point = |number: u32| {
        let spread = [1.0, 1e-7, 0.0][number as usize % 3];
        [2f64, 3., 5.].map(|x| centre + spread * ((f64::from(number) * x.sqrt()).fract() - 0.5))
    };
    (0..count).map(point).collect()
}

#[test]
fn it_finds_what_a_search_of_every_pair_finds() {
    for (count, centre) in [(0, 0.0), (20, 0.0), (257, 0.0), (300, -1e6)] {
        let mut points = cloud(count, centre);
        points.extend([[f64::NAN, 0., 0.], [0., f64::INFINITY, 0.]]);
        let nearby = Nearby::new(&points, 0..count + 2);
        for radius in [0.0, 3e-8, 0.1, 9.0] {
            let mut repeats = Vec::<[u32; 2]>::new();
            for (&point, number) in points.iter().zip(0..) {
                let away = |other: u32| distance(points[other as usize], point);
                let expected: Vec<_> = (0..count).filter(|&other| away(other) <= radius).collect();
                let mut found = Vec::new();
                nearby.for_each_within(point, radius, |other| found.push(other));
                found.sort_unstable();
                assert_eq!(found, expected);

                let is_first =
                    |&other: &u32| other < number && repeats.iter().all(|pair| pair[0] != other);
                repeats.extend(expected.into_iter().find(is_first).map(|first| [number, first]));

                let beside = point.map(|x| x + 0.01);
                let away = |other: u32| distance(points[other as usize], beside);
                let least = (0..count).map(away).filter(|&d| d <= radius).reduce(f64::min);
                assert_eq!(nearby.nearest(beside, radius).map(away), least);
            }
            assert_eq!(nearby.duplicates(radius), repeats);
        }
    }
}

/// Looking at every pair would take 10¹⁰ steps.
#[test]
fn clusters_and_heaps_of_equal_points_are_no_harder() {
    let points = cloud(150_000, 0.0);
    let nearby = Nearby::new(&points, (0..150_000).filter(|number| number % 3 != 0));
    assert_eq!(nearby.duplicates(1e-6).len(), 99_999);
    for number in (2..150_000).step_by(3) {
        let found = nearby.nearest(points[number], 1e-6).unwrap();
        assert_eq!(points[found as usize], [0.0; 3]);
        assert_eq!(nearby.nearest([1e-3; 3], 1.5e-3), None);
    }
}
