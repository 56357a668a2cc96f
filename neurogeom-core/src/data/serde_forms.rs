//! How data are saved. They are read back through their constructors, and so are checked again.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Condition, Matrix, Population, Session, Table, ToMatrix, Value, Window};

/// The entries of a map, in the order in which they were written.
struct Entries<T>(Vec<(String, T)>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(EntryVisitor(PhantomData))
    }
}

struct EntryVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for EntryVisitor<T> {
    type Value = Entries<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map from variables to their values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Entries<T>, A::Error> {
        let mut entries = Vec::new();
        while let Some(entry) = map.next_entry()? {
            entries.push(entry);
        }
        Ok(Entries(entries))
    }
}

impl<'de> Deserialize<'de> for Condition {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::new(Entries::<Value>::deserialize(deserializer)?.0))
    }
}

impl Serialize for Table {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.names().map(|name| (name, self.get(name))))
    }
}

impl<'de> Deserialize<'de> for Table {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut table = Self::new();
        for (name, values) in Entries::<Vec<Value>>::deserialize(deserializer)?.0 {
            table = table.with(&name, values).map_err(Error::custom)?;
        }
        Ok(table)
    }
}

impl<'de> Deserialize<'de> for Matrix {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let rows = Vec::<Vec<f64>>::deserialize(deserializer)?;
        Ok(rows.to_matrix().map_err(Error::custom)?.into_owned())
    }
}

impl<'de> Deserialize<'de> for Window {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Saved {
            start: f64,
            end: f64,
        }
        let Saved { start, end } = Saved::deserialize(deserializer)?;
        Self::new(start, end).map_err(Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
struct SavedSession {
    name: String,
    bins: Vec<Matrix>,
    trials: Table,
    units: Table,
}

#[derive(Serialize, Deserialize)]
struct SavedPopulation {
    sessions: Vec<SavedSession>,
    times: Option<Vec<Window>>,
}

impl Serialize for Population {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let save = |session: &Session| SavedSession {
            name: session.name().into(),
            bins: session.bins().to_vec(),
            trials: session.trials().clone(),
            units: session.units().clone(),
        };
        let sessions = self.sessions().iter().map(save).collect();
        SavedPopulation { sessions, times: self.times().map(<[Window]>::to_vec) }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Population {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let restore = |saved: SavedPopulation| {
            let mut sessions = Vec::new();
            for SavedSession { name, bins, trials, units } in saved.sessions {
                sessions.push(Session::from_bins(bins, trials)?.with_name(name).with_units(units)?);
            }
            let population = Self::from_sessions(sessions)?;
            match saved.times {
                Some(times) => population.with_times(times),
                None => Ok(population),
            }
        };
        restore(SavedPopulation::deserialize(deserializer)?).map_err(Error::custom)
    }
}
