//! The locations that the two programs and their environment share.
//!
//! Each program numbers its own objects. The world has those of both, and two that neither names,
//! because a pointer from the environment may lead anywhere.

use std::collections::BTreeMap;

use itertools::Itertools;
use weaklens_lang::ast::{Block, Expr, ExprKind, Place, StatementKind};
use weaklens_lang::condition::Observable;
use weaklens_lang::operator::{BinaryOp, UnaryOp};
use weaklens_lang::value::Pointer;
use weaklens_lang::{Code, Mode, Value};
use weaklens_models::BoundProgram;

use super::terms::integer;
use super::{NEW, OLD, Side};

/// The array that neither program names has these cells, and more for offsets up to the largest.
const SPARE_CELLS: u64 = 8;
const LARGEST_OFFSET: u64 = 256;

pub(super) struct World<'a> {
    pub tests: [&'a BoundProgram; 2],
    /// Each program's code. If pointers are used, the objects that it does not name follow its own.
    pub codes: [Code; 2],
    /// Each object's name, and its length if it is an array. The unnamed ones are last.
    pub objects: Vec<(String, Option<u32>)>,
    /// For each program, the world's number for each of its objects.
    numbers: [Vec<u32>; 2],
    /// Whether a cell is atomic, where the text tells.
    pub is_atomic: BTreeMap<Pointer, bool>,
    /// The registers that the old program observes.
    pub results: Vec<&'a str>,
    pub uses: Uses,
}

/// The kinds of value that either text has to do with, besides integers.
#[derive(Default)]
pub(super) struct Uses {
    pub pointers: bool,
    pub pairs: bool,
    /// `uninit` or `free`: a cell may hold nothing that can be read.
    pub empty_cells: bool,
}

impl<'a> World<'a> {
    pub fn new(tests: [&'a BoundProgram; 2]) -> Result<Self, String> {
        let named = tests.iter().flat_map(|test| test.code.locations.objects());
        let mut objects = named.unique_by(|it| &it.name).map(|it| (it.name.clone(), it.length)).collect_vec();
        let mut uses = Uses::default();
        tests.iter().for_each(|test| uses.note_test(test));
        let constants = tests.iter().flat_map(|test| &test.code.constants);
        let offsets = constants.filter_map(integer).map(i64::unsigned_abs).filter(|it| *it <= LARGEST_OFFSET);
        let spare = (SPARE_CELLS + offsets.max().unwrap_or(0)) as u32;
        for (name, length) in [("other", None), ("others", Some(spare))] {
            let mut name = name.to_owned();
            while objects.iter().any(|it| it.0 == name) {
                name.push('_');
            }
            objects.push((name, length));
        }
        let numbers = tests.map(|test| numbers_of(&test.code, &objects));
        let code = |side: Side| match uses.pointers {
            true => widen(&tests[side].code, &objects, &numbers[side]),
            false => Ok(tests[side].code.clone()),
        };
        let codes = [code(OLD)?, code(NEW)?];
        let results = tests[OLD].program.observed().iter().filter_map(|observed| match observed {
            Observable::Register(_, name) => Some(name.as_str()),
            Observable::Memory(_) => None,
        });
        let mut world = Self {
            tests,
            codes,
            objects,
            numbers,
            is_atomic: BTreeMap::new(),
            results: results.collect(),
            uses,
        };
        for (side, test) in tests.into_iter().enumerate() {
            let locations = &test.code.locations;
            for location in locations.all() {
                let cell = world.cell(side, locations.pointer_to(location));
                for atomic in test.code.modes_at(location).into_iter().map(|mode| mode != Mode::Na) {
                    if *world.is_atomic.entry(cell).or_insert(atomic) != atomic {
                        let name = locations.name(location);
                        return Err(format!(
                            "SEQ does not define both atomic and non-atomic accesses to `{name}`"
                        ));
                    }
                }
            }
        }
        Ok(world)
    }

    /// The world's pointer for one of a program's.
    pub fn cell(&self, side: Side, pointer: Pointer) -> Pointer {
        Pointer { object: self.numbers[side][pointer.object as usize], ..pointer }
    }

    pub fn value_from(&self, side: Side, value: &Value) -> Value {
        renumber(value, &|pointer| self.cell(side, pointer))
    }

    pub fn value_for(&self, side: Side, value: &Value) -> Value {
        renumber(value, &|pointer| {
            let own = self.numbers[side].iter().position(|&number| number == pointer.object);
            Pointer { object: own.expect("each side has every object") as u32, ..pointer }
        })
    }

    /// Whether the programs agree on the length of each array.
    pub fn has_one_layout(&self) -> bool {
        let mut objects = self.codes[NEW].locations.objects().iter().zip(&self.numbers[NEW]);
        objects.all(|(object, &number)| object.length == self.objects[number as usize].1)
    }

    /// The name of the cell that an address leads to.
    pub fn name(&self, address: &Value) -> String {
        let Value::Pointer(Pointer { object, offset }) = *address else { return "a location".into() };
        match &self.objects[object as usize] {
            (name, None) if offset == 0 => name.clone(),
            (name, _) => format!("{name}[{offset}]"),
        }
    }

    pub fn show(&self, value: &Value) -> String {
        match value {
            Value::Pointer(_) => format!("&{}", self.name(value)),
            Value::Pair(pair) => format!("({}, {})", self.show(&pair.first), self.show(&pair.second)),
            _ => value.show(&self.codes[OLD].locations),
        }
    }
}

/// The number of each object, with the code's own first so that they keep their cells.
fn numbers_of(code: &Code, objects: &[(String, Option<u32>)]) -> Vec<u32> {
    let own = code.locations.objects().iter();
    let own = own.filter_map(|object| objects.iter().position(|it| it.0 == object.name));
    own.chain(0..objects.len()).unique().map(|number| number as u32).collect()
}

/// The code with all these objects, in the order of `numbers`.
fn widen(code: &Code, objects: &[(String, Option<u32>)], numbers: &[u32]) -> Result<Code, String> {
    let (mut code, own) = (code.clone(), code.locations.objects().len());
    for (index, &number) in numbers.iter().enumerate().skip(own) {
        let added = code.locations.add(&format!("({index})"), objects[number as usize].1);
        added.map_err(|_| "the two programs have too many locations for SEQ")?;
    }
    Ok(code)
}

fn renumber(value: &Value, change: &dyn Fn(Pointer) -> Pointer) -> Value {
    match value {
        Value::Pointer(pointer) => Value::Pointer(change(*pointer)),
        Value::Pair(pair) => BinaryOp::Pair
            .apply(renumber(&pair.first, change), renumber(&pair.second, change))
            .expect("the pair is no larger than it was"),
        _ => value.clone(),
    }
}

impl Uses {
    fn note_test(&mut self, test: &BoundProgram) {
        let program = &test.program;
        program
            .threads
            .iter()
            .chain(program.functions.iter().map(|it| &it.body))
            .for_each(|it| self.note_block(it));
        self.empty_cells |= program.locations.objects().iter().any(|it| it.initial == Value::Uninit);
        self.pointers |= test.code.constants.iter().any(|it| matches!(it, Value::Pointer(_) | Value::Null));
    }

    fn note_block(&mut self, block: &Block) {
        for statement in block {
            match &statement.kind {
                StatementKind::Store(access, _) => self.pointers |= matches!(access.place, Place::Through(_)),
                StatementKind::Free(_) => (self.pointers, self.empty_cells) = (true, true),
                _ => {}
            }
            statement.kind.expressions().into_iter().for_each(|it| self.note_expression(it));
            statement.kind.blocks().into_iter().for_each(|it| self.note_block(it));
        }
    }

    fn note_expression(&mut self, expression: &Expr) {
        match &expression.kind {
            ExprKind::Load(access) => self.pointers |= matches!(access.place, Place::Through(_)),
            ExprKind::Unary(UnaryOp::First | UnaryOp::Second, _) | ExprKind::Binary(BinaryOp::Pair, ..) => {
                self.pairs = true
            }
            _ => {}
        }
        expression.kind.operands().into_iter().for_each(|it| self.note_expression(it));
    }
}
