//! The ways in which people name a variable: `DM.SEX`, `--ORRES` and `TRT01P`.

use super::matches::Found;
use super::term_index::TermIndex;
use crate::base::words::Fit;
use crate::rdf::vocabulary::TG;
use crate::terminology::glossary::glossary;
use crate::terminology::guide;
use crate::terminology::guide::Guide;

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric())
}

fn generic(suffix: &str) -> Option<Found<'static>> {
    guide::with_suffix(suffix)
        .next()?
        .suffix()
        .map(Found::Generic)
}

/// The variable that a text names together with its dataset, or with `--` for any dataset. If the guide
/// has the variable only in other datasets, the fit is partial.
pub(super) fn in_dataset<'a>(terms: &'a TermIndex, text: &str) -> Option<(Found<'a>, Fit)> {
    let (stated, text) = match text.split_once(':') {
        Some((prefix, rest)) => (Some(Guide::with_prefix(prefix)?), rest),
        None => (None, text),
    };
    if let Some(suffix) = text.strip_prefix("--") {
        return Some((generic(&suffix.to_uppercase())?, Fit::SameWords));
    }
    // Without a prefix, a slash is likelier to be that of a unit or a ratio.
    let (dataset, name) = text.split_once(|c| {
        c == '.'
            || c == '/'
                && (stated.is_some()
                    || guide::has_name(text.rsplit('/').next().unwrap_or_default()))
    })?;
    if !is_name(dataset) || !is_name(name) {
        return None;
    }
    let [dataset, name] = [dataset, name].map(str::to_uppercase);
    let is_analysis = dataset.starts_with("AD") || dataset == guide::BASIC_STRUCTURE;
    let guides = match stated {
        Some(guide) => vec![guide],
        None if is_analysis => vec![Guide::Adam],
        None => vec![Guide::Sdtm, Guide::Cdash],
    };
    // A split dataset, such as LBCH, starts with its domain.
    let domain = dataset
        .get(..2)
        .filter(|_| dataset.len() <= 4)
        .unwrap_or_default();
    let in_guide = |guide: &Guide| {
        let mapped = terms
            .terms
            .get_key_value(&format!("{TG}{}:{dataset}/{name}", guide.prefix()));
        mapped
            .map(|(iri, _)| terms.found(iri))
            .or_else(|| guide.variable(&dataset, domain, &name).map(Found::Variable))
    };
    let elsewhere = || {
        Some((
            Found::Listed(glossary().place(&name).filter(|_| guide::has_name(&name))?),
            Fit::Part,
        ))
    };
    guides
        .iter()
        .find_map(in_guide)
        .map(|found| (found, Fit::SameWords))
        .or_else(elsewhere)
}

/// The variables whose pattern a name or a label follows. A name that is a domain and the suffix of
/// another domain's variable, such as EGLOC, fits only in part.
pub(super) fn by_pattern(text: &str) -> Vec<(Found<'static>, Fit)> {
    let name = text.to_uppercase();
    let mut found = Vec::new();
    if text.contains(|c: char| c.is_ascii_digit()) {
        let adam = [guide::SUBJECT_LEVEL, guide::BASIC_STRUCTURE]
            .into_iter()
            .filter_map(|name| Guide::Adam.dataset(name));
        let patterns = adam
            .flat_map(|dataset| &dataset.variables)
            .filter(|variable| variable.name.contains(char::is_lowercase));
        let fitting = patterns.filter(|variable| {
            variable.has_name(&name) || variable.has_label(text, str::eq_ignore_ascii_case)
        });
        found.extend(fitting.filter_map(|variable| {
            Some((
                Found::Listed(glossary().place(variable.name)?),
                Fit::SameWords,
            ))
        }));
    }
    let suffix = text
        .split_at_checked(2)
        .filter(|(domain, _)| Guide::Sdtm.dataset(domain).is_some());
    found.extend(suffix.and_then(|(_, suffix)| Some((generic(suffix)?, Fit::Part))));
    found
}
