//! Several models side by side.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::coverage::IncompleteMethod;
use crate::explanation::AnnotatedGraph;
use crate::report::{Report, Status, Verdict};

/// One table of outcomes against models.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    pub keys: Vec<String>,
    pub models: Vec<Compared>,
    /// Those on which the models differ come first.
    pub rows: Vec<ComparedRow>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Compared {
    pub model: String,
    pub status: Status,
    pub undefined: bool,
    /// As in its [`Report`].
    #[serde(default)]
    pub incomplete_method: Option<IncompleteMethod>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ComparedRow {
    pub values: Vec<String>,
    /// One for each model: allowed, forbidden or not found.
    pub verdicts: Vec<Verdict>,
    /// One model allows it, and another forbids it.
    pub differs: bool,
    pub satisfies_condition: bool,
}

impl Comparison {
    /// Takes the reports of [`crate::Task::Run`] on one program, and leaves out those that were refused.
    pub fn of<'a>(reports: impl IntoIterator<Item = &'a Report>) -> Self {
        let reports: Vec<&Report> = reports.into_iter().filter(|report| report.message.is_none()).collect();
        let absence = |report: &&Report| {
            if report.is_exhaustive() && !report.undefined { Verdict::Forbidden } else { Verdict::NotFound }
        };
        let blank: Vec<Verdict> = reports.iter().map(absence).collect();
        let mut rows: BTreeMap<&Vec<String>, ComparedRow> = BTreeMap::new();
        for (column, report) in reports.iter().enumerate() {
            for row in &report.rows {
                let (values, satisfies_condition) = (row.values.clone(), row.satisfies_condition);
                let new =
                    ComparedRow { values, verdicts: blank.clone(), differs: false, satisfies_condition };
                rows.entry(&row.values).or_insert(new).verdicts[column] = row.verdict;
            }
        }
        let mut rows: Vec<ComparedRow> = rows.into_values().collect();
        rows.retain(|row| row.satisfies_condition || row.verdicts.contains(&Verdict::Allowed));
        for row in &mut rows {
            row.differs =
                row.verdicts.contains(&Verdict::Allowed) && row.verdicts.contains(&Verdict::Forbidden);
        }
        rows.sort_by_key(|row| (!row.differs, !row.satisfies_condition));
        let column = |it: &&Report| Compared {
            model: it.model.clone(),
            status: it.status,
            undefined: it.undefined,
            incomplete_method: it.incomplete_method.clone(),
        };
        let keys = reports.first().map(|report| report.keys.clone()).unwrap_or_default();
        Self { keys, models: reports.iter().map(column).collect(), rows }
    }

    /// The models that give a row this verdict.
    pub fn with_verdict<'a>(
        &'a self,
        row: &'a ComparedRow,
        verdict: Verdict,
    ) -> impl Iterator<Item = &'a str> {
        self.models.iter().zip(&row.verdicts).filter(move |it| *it.1 == verdict).map(|it| it.0.model.as_str())
    }
}

/// An outcome that one model allows and another forbids.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Disagreement {
    pub outcome: Vec<String>,
    pub allowing: String,
    pub forbidding: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contrast {
    pub summary: String,
    /// A graph of the allowing model, with the other's cycle. Absent unless both judge by the graph alone.
    pub exhibit: Option<AnnotatedGraph>,
}
