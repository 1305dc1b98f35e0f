//! The values that the search tries: a few at first, so that counter-examples are simple and found quickly.

use std::cell::RefCell;
use std::collections::BTreeSet;

use itertools::Itertools;
use weaklens_lang::Value;
use weaklens_lang::operator::BinaryOp;
use weaklens_lang::value::{Pointer, Symbol, Term};

use super::terms::{integer, is_ordering, operands, term};
use super::world::World;

/// How many comparisons are solved, and how many constants are combined with each other.
const COMPARISONS: usize = 64;
const COMBINED: usize = 6;
/// The last round has every integer up to this size, for tests that the others do not solve.
const SMALL: i64 = 100;

/// Ever wider sets, each with `undef` last. `terms` is what the programs compute.
pub(super) fn rounds(world: &World<'_>, terms: &BTreeSet<Value>) -> Vec<Vec<Value>> {
    let written = world.codes.iter().enumerate();
    let written =
        written.flat_map(|(side, code)| code.constants.iter().map(move |it| world.value_from(side, it)));
    let written = written.collect_vec();
    let mut parts = BTreeSet::new();
    terms.iter().for_each(|it| collect_parts(it, &mut parts));
    let constants = written.iter().filter_map(integer).collect_vec();
    // The operands in terms are folded already: `a == 3 + 4` has 7.
    let folded = parts.iter().flat_map(|it| operands(it)).filter_map(integer);
    let solutions = parts.iter().filter_map(|it| sides(it)).take(COMPARISONS).flat_map(turning_points);
    let objects = world.tests.iter().flat_map(|test| test.code.locations.objects());
    let lengths = objects.filter_map(|object| object.length.map(i64::from));
    let telling =
        constants.iter().copied().chain(folded).chain(solutions).chain(lengths).unique().collect_vec();
    let neighbours = telling.iter().flat_map(|it| [it.wrapping_sub(1), it.wrapping_add(1)]);
    let largest =
        constants.iter().sorted_by_key(|it| it.unsigned_abs()).rev().unique().take(COMBINED).collect_vec();
    let combined = largest.iter().cartesian_product(&largest).flat_map(|(&&left, &&right)| {
        [
            left.wrapping_add(right),
            left.wrapping_sub(right),
            left.checked_div(right).unwrap_or(0),
            left.wrapping_neg(),
        ]
    });
    let integers: [Vec<i64>; 5] = [
        vec![0, 1],
        telling.iter().copied().chain([-1, 2]).collect(),
        neighbours.collect(),
        combined.chain([i64::MIN, i64::MAX]).collect(),
        (-SMALL..=SMALL).collect(),
    ];
    let (mut so_far, mut rounds) = (BTreeSet::new(), Vec::<Vec<Value>>::new());
    for (round, integers) in integers.into_iter().enumerate() {
        let mut added = integers.into_iter().map(Value::Int).collect_vec();
        if world.uses.pointers {
            added.extend(pointers(world, round).chain([Value::Null]));
        }
        if round == 1 {
            let mentioned = written.iter().chain(parts.iter().flat_map(|it| operands(it)));
            added.extend(mentioned.filter(|it| it.is_known()).cloned());
        }
        if world.uses.pairs && round < 2 {
            added.extend(pairs(&added));
        }
        so_far.extend(added.into_iter().filter(|it| *it != Value::Undef));
        // Small numbers first, for the sake of whoever reads the counter-example.
        let values = so_far
            .iter()
            .cloned()
            .sorted_by_key(|it| integer(it).map_or((u64::MAX, false), |it| (it.unsigned_abs(), it < 0)));
        rounds.push(values.chain([Value::Undef]).collect());
    }
    rounds.dedup();
    rounds
}

/// In order, with a long run of integers as `-100 to 100`.
pub(super) fn in_words(world: &World<'_>, values: &[Value]) -> String {
    let runs = values
        .iter()
        .filter_map(integer)
        .sorted()
        .map(|it| (it, it))
        .coalesce(|run, next| if run.1 + 1 == next.0 { Ok((run.0, next.1)) } else { Err((run, next)) });
    let integers = runs.map(|(first, last)| match last - first {
        0..3 => (first..=last).join(", "),
        _ => format!("{first} to {last}"),
    });
    integers.chain(values.iter().filter(|it| integer(it).is_none()).map(|it| world.show(it))).join(", ")
}

fn collect_parts<'a>(value: &'a Value, parts: &mut BTreeSet<&'a Value>) {
    if !value.is_known() && parts.insert(value) {
        operands(value).into_iter().for_each(|operand| collect_parts(operand, parts));
    }
}

/// First the start of each object, and then more and more of the arrays' cells.
fn pointers(world: &World<'_>, round: usize) -> impl Iterator<Item = Value> {
    world.objects.iter().zip(0..).flat_map(move |((_, length), object)| {
        let length = length.unwrap_or(1) as i32;
        let offsets = [0, 1, length - 1, length / 2].into_iter().take(round + 1);
        offsets
            .filter(move |offset| *offset < length)
            .map(move |offset| Value::Pointer(Pointer { object, offset }))
    })
}

/// Each value on either side of a pair, and a pair of pairs.
fn pairs(values: &[Value]) -> Vec<Value> {
    let pair = |first: &Value, second: &Value| BinaryOp::Pair.apply(first.clone(), second.clone()).ok();
    let zero = Value::Int(0);
    let nested = pair(&zero, &Value::Int(1)).and_then(|inner| pair(&inner, &inner));
    values
        .iter()
        .flat_map(|value| [pair(value, &zero), pair(&zero, value)])
        .chain([nested])
        .flatten()
        .collect()
}

/// The two sides of a comparison. A difference is one too, since it may be tested against 0.
fn sides(value: &Value) -> Option<[&Value; 2]> {
    let Some(Term::Binary { op, left, right, .. }) = term(value) else { return None };
    let compares =
        is_ordering(*op) || matches!(op, BinaryOp::Equal | BinaryOp::NotEqual | BinaryOp::Subtract);
    compares.then_some([left, right])
}

/// The integers at which one side catches up with the other, as 7 does in `a * 3 + 1 == 22`.
fn turning_points(sides: [&Value; 2]) -> Vec<i64> {
    let symbols = RefCell::new(BTreeSet::new());
    let note = |symbol| {
        symbols.borrow_mut().insert(symbol);
        None
    };
    sides.iter().for_each(|side| drop(side.substitute(&note)));
    let mut points = Vec::new();
    // One symbol varies at a time, and the others are 1.
    for varied in symbols.take().into_iter().take(3) {
        let order = |number: i64| {
            let lookup = |symbol: Symbol| Some(Value::Int(if symbol == varied { number } else { 1 }));
            let [left, right] = sides.map(|side| side.substitute(&lookup).ok().as_ref().and_then(integer));
            Some(left?.cmp(&right?))
        };
        for sign in [1, -1] {
            // Further out, a square wraps around, and turns at random.
            let probes = [0].into_iter().chain((0..32).map(|power| sign << power));
            let turns = probes.tuple_windows().filter(|&(near, far)| order(near) != order(far));
            for (mut near, mut far) in turns.take(2) {
                while (far - near).abs() > 1 {
                    let middle = near + (far - near) / 2;
                    if order(middle) == order(near) { near = middle } else { far = middle }
                }
                points.push(far);
            }
        }
    }
    points
}
