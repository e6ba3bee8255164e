use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::*;
use crate::grid::Boundary;
use crate::kernels::memory::bundle::Merge;
use crate::parallel::testing::on_ranks;

fn label(row: usize, offset: usize) -> f64 {
    (row * 1000 + offset) as f64
}

fn labelled(world: &World, rows: usize, length: usize) -> Slab {
    let mut slab = Slab::new(world, rows, length);
    slab.update_rows(&mut [()], |(), row, line| {
        line.iter_mut()
            .enumerate()
            .for_each(|(i, value)| *value = label(row, i))
    });
    slab
}

#[test]
fn a_pass_visits_each_whole_column_once_and_sends_it_home() {
    on_ranks(&[2, 3, 7], |world| {
        let mut rng = fastrand::Rng::with_seed(10);
        for _ in 0..40 {
            let (rows, count, size) = (rng.usize(1..45), rng.usize(1..70), rng.usize(1..=2));
            let mut columns = Columns::new(world, rows, count, size);
            let [source, mut updated, mut written] =
                [0, 1, 2].map(|spare| labelled(world, rows, count * size + spare));
            let visits = AtomicUsize::new(0);
            let operands = &mut [
                Operand::read(&source),
                Operand::update(&mut updated),
                Operand::write(&mut written),
            ];
            columns.pass(operands, &mut [()], |(), column, lines| {
                visits.fetch_add(1, Relaxed);
                let [source, updated, written] = lines else {
                    unreachable!()
                };
                assert_eq!(source.len(), rows * size);
                for (i, &value) in source.iter().enumerate() {
                    assert_eq!(value, label(i / size, column * size + i % size));
                    (updated[i], written[i]) = (updated[i] + value, -value);
                }
            });
            assert_eq!(visits.into_inner(), columns.own().len());
            for row in source.rows() {
                for (i, &value) in source.row(row).iter().enumerate() {
                    assert_eq!(
                        [updated.row(row)[i], written.row(row)[i]],
                        [2.0 * value, -value]
                    );
                }
            }
        }
    });
}

#[test]
fn many_rounds_reach_their_places_in_slabs_and_residents() {
    on_ranks(&[2, 3, 5], |world| {
        let (rows, count) = (701, 997);
        let mut columns = Columns::real(world, rows, count);
        let source = labelled(world, rows, count);
        let mut sum = labelled(world, rows, count);
        let mut kept = columns.new_resident(None);
        let add = |(): &mut (), _, bundles: &mut [Bundle]| {
            let [out, term] = bundles else { unreachable!() };
            out.sum(
                crate::kernels::simd::Simd::chosen(),
                &[([2.0; _], term)],
                Merge::Replace,
            );
        };
        columns.pass_bundles(
            None,
            &mut [kept.write(), Operand::read(&source)],
            &mut [()],
            add,
        );
        columns.pass_bundles(
            None,
            &mut [Operand::write(&mut sum), kept.read(Access::ReadInPlace)],
            &mut [()],
            add,
        );
        assert!(
            sum.rows()
                .all(|row| (0..count).all(|i| sum.row(row)[i] == 4.0 * label(row, i)))
        );
    });
}

#[test]
fn halos_and_bands_bring_every_row_within_reach() {
    on_ranks(&[2, 3, 7], |world| {
        let mut rng = fastrand::Rng::with_seed(11);
        for _ in 0..100 {
            let planes = rng.usize(1..120);
            let plane = rng.usize(1..4);
            let count = rng.usize(1..20);
            let reach = rng.usize(0..14) / rng.usize(1..5);
            let boundary = if rng.bool() {
                Boundary::Periodic
            } else {
                Boundary::Zero
            };
            // The sum of the two rows at the limit of the reach, each mirrored within its plane.
            let far_sum = |planes: usize, row: usize, value: &dyn Fn(usize) -> f64| -> f64 {
                let ends = [-1, 1]
                    .map(|side| (row / plane) as i64 + side * reach as i64)
                    .into_iter();
                let ends = ends.filter(|end| {
                    boundary == Boundary::Periodic || (0..planes as i64).contains(end)
                });
                ends.map(|end| {
                    value(end.rem_euclid(planes as i64) as usize * plane + plane - 1 - row % plane)
                })
                .sum()
            };
            let mut slab = labelled(world, planes * plane, count);
            let mut columns =
                Columns::real(world, planes * plane, count).with_exchange(Exchange::Halo);
            let extent = Some(Extent {
                plane,
                reach,
                boundary,
            });
            columns.pass_bundles(
                extent,
                &mut [Operand::update(&mut slab)],
                &mut [(); 3],
                |(), indices, bundles| {
                    for lane in 0..indices.len() {
                        let mut old = vec![0.0; bundles[0].rows()];
                        bundles[0].read_lines(lane, 0, 1, &mut old);
                        let mut new: Vec<f64> = (0..old.len())
                            .map(|row| far_sum(old.len() / plane, row, &|row| old[row]))
                            .collect();
                        bundles[0].merge_lines(lane, 0, 1, &mut new, Merge::Replace);
                    }
                },
            );
            for row in slab.rows() {
                assert!(
                    (0..count)
                        .all(|i| slab.row(row)[i] == far_sum(planes, row, &|row| label(row, i)))
                );
            }
        }
    });
}
