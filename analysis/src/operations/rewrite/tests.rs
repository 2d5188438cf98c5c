use fastrand::Rng;
use maymust_base::Limits;
use maymust_model::{Atom, Formula, Obligation, random};

use super::{Rewriter, present};

fn holds(formula: &Obligation, row: usize) -> bool {
    formula.eval(&|atom| matches!(atom, Atom::Transition(position) if row >> position & 1 == 1))
}

fn formula(rng: &mut Rng, width: usize) -> Obligation {
    let atoms: Vec<_> = (0..width).map(Atom::Transition).collect();
    Formula::and((0..rng.u8(1..4)).map(|_| random::formula(rng, &atoms, 3)))
}

#[test]
fn quantifying_agrees_with_trying_all_values() {
    let (mut rng, limits) = (Rng::with_seed(1), Limits::default());
    let mut rewriter = Rewriter::new(&limits);
    for round in 0..300 {
        // Every width of table, and diagrams past them.
        let width = rng.usize(1..if round % 8 == 0 { 15 } else { 10 });
        let link = if width > 9 { Formula::or((0..width).map(present)) } else { Formula::TRUE };
        let (formula, visible) = (Formula::and([link, formula(&mut rng, width)]), rng.usize(..=width));
        let result = rewriter.exists_from(&formula, visible).unwrap();
        result.for_each_atom(&mut |atom| assert!(*atom < Atom::Transition(visible)));
        for row in 0..1 << visible {
            let expected = (0..1 << (width - visible)).any(|rest| holds(&formula, row | rest << visible));
            assert_eq!(holds(&result, row), expected, "{formula:?}");
        }
    }
}

#[test]
fn merging_gives_the_images_of_the_models() {
    let (mut rng, limits) = (Rng::with_seed(2), Limits::default());
    let mut rewriter = Rewriter::new(&limits);
    for _ in 0..400 {
        let count = rng.usize(1..4);
        let class_of: Vec<_> =
            (0..rng.usize(count..7)).map(|at| if at < count { at } else { rng.usize(..count) }).collect();
        let formula = formula(&mut rng, class_of.len());
        let image =
            |row: usize| class_of.iter().enumerate().fold(0, |image, (at, class)| image | (row >> at & 1) << class);
        let images: Vec<_> = (0..1 << class_of.len()).filter(|&row| holds(&formula, row)).map(image).collect();
        let merged = rewriter.merge(&formula, &class_of).unwrap();
        assert!((0..1 << count).all(|row| holds(&merged, row) == images.contains(&row)), "{formula:?}");
    }
}

#[test]
fn a_monotone_function_loses_its_negations() {
    let limits = Limits::default();
    let formula = Formula::or([Formula::xor([present(0), present(1)]), Formula::and([present(1), present(0)])]);
    assert_eq!(Rewriter::new(&limits).simplify(formula).unwrap(), Formula::or([present(0), present(1)]));
}

#[test]
fn a_wide_parity_is_expanded_since_its_normal_forms_are_exponential() {
    let limits = Limits::default();
    let hidden = Formula::and([present(40), present(41), present(42)]);
    let links = (40..43).map(|at| Formula::implies(present(at), present(at - 40)));
    let parity = Formula::xor((0..40).map(present).chain([hidden]));
    let result = Rewriter::new(&limits).exists_from(&Formula::and(links.chain([parity])), 40).unwrap();
    assert!(result.size() < 1_000);
    assert_eq!([0b1, 0b11, 0b111, 0b1111].map(|row| holds(&result, row)), [true, false, true, true]);
}
