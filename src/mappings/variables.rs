//! The ways in which people name a variable: `DM.SEX`, `--ORRES` and `TRT01P`.

use super::matches::Found;
use super::scores::Fit;
use super::term_index::TermIndex;
use crate::base::{is_identifier, last_part};
use crate::rdf::TG;
use crate::terminology::followed::{
    BASIC_STRUCTURE, Followed, OCCURRENCES, StudyDataset, class_key,
};
use crate::terminology::glossary::glossary;
use crate::terminology::{Family, guide};

/// A search finds such a variable in the glossary, once for all the datasets that have its name.
pub(super) fn is_listed(iri: &str) -> bool {
    let names = guide::split(iri).and_then(|(_, local)| local.split_once('/'));
    names.is_some_and(|(dataset, name)| dataset != "TSPARMCD" && guide::has_name(name))
}

fn is_name(text: &str) -> bool {
    is_identifier(text) && !text.contains('_')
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
    if text.contains('@') {
        let iri = format!("{TG}{}", text.strip_prefix(TG).unwrap_or(text));
        return Some((
            Found::Variable(guide::variable_with_iri(&iri)?),
            Fit::SameWords,
        ));
    }
    let (stated, text) = match text.split_once(':') {
        Some((prefix, rest)) => (Some(Family::with_prefix(prefix)?), rest),
        None => (None, text),
    };
    if let Some(suffix) = text.strip_prefix("--") {
        return Some((generic(&suffix.to_uppercase())?, Fit::SameWords));
    }
    // Without a prefix, a slash is likelier to be that of a unit or a ratio.
    let (dataset, name) = text.split_once(|c| {
        c == '.' || c == '/' && (stated.is_some() || guide::has_name(last_part(text, "/")))
    })?;
    if !is_name(dataset) || !is_name(name) {
        return None;
    }
    let [dataset, name] = [dataset, name].map(str::to_uppercase);
    let is_analysis =
        dataset.starts_with("AD") || dataset == BASIC_STRUCTURE || dataset == OCCURRENCES;
    let families = match stated {
        Some(family) => vec![family],
        None if is_analysis => vec![Family::Adam],
        None => vec![Family::Sdtm, Family::Cdash, Family::Send],
    };
    let described = StudyDataset {
        name: dataset.clone(),
        class: class_key(&dataset),
        ..StudyDataset::default()
    };
    for family in families {
        let iri = format!("{TG}{}:{dataset}/{name}", family.prefix());
        if let Some((iri, _)) = terms.terms.get_key_value(&iri) {
            return Some((terms.found(iri), Fit::SameWords));
        }
        let listed = guide::variable_with_iri(&iri);
        if let Some(variable) = listed.or_else(|| Followed::any(family).variable(&described, &name))
        {
            return Some((Found::Variable(variable), Fit::SameWords));
        }
    }
    let place = glossary().place(&name)?;
    guide::has_name(&name).then_some((Found::Listed(place), Fit::Part))
}

/// The variables whose pattern a name or a label follows. A name that is a domain and the suffix of
/// another domain's variable, such as EGLOC, fits only in part.
pub(super) fn by_pattern(text: &str) -> Vec<(Found<'static>, Fit)> {
    let (name, mut found) = (text.to_uppercase(), Vec::new());
    if text.contains(|c: char| c.is_ascii_digit()) {
        for variable in guide::variables().filter(|variable| variable.family == Family::Adam) {
            if variable.name.contains(char::is_lowercase)
                && (guide::fits(variable.name, &name)
                    || guide::fits_label(
                        variable.name,
                        variable.label,
                        text,
                        str::eq_ignore_ascii_case,
                    ))
                && let Some(place) = glossary().place(variable.name)
            {
                found.push((Found::Listed(place), Fit::SameWords));
            }
        }
    }
    if let Some((domain, suffix)) = text.split_at_checked(2)
        && Family::Sdtm.dataset(domain).is_some()
        && let Some(generic) = generic(suffix)
    {
        found.push((generic, Fit::Part));
    }
    found
}
