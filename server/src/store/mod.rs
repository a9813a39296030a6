//! The database: SQLite or PostgreSQL, with one schema and one set of queries.

mod jobs;

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};
use sqlx::any::{AnyArguments, AnyPoolOptions, AnyRow};
use sqlx::migrate::{Migration, MigrationType, Migrator};
use sqlx::query::Query;
use sqlx::{Any, AnyPool, AssertSqlSafe, Row, SqlStr};

use crate::model::{CompileRequest, Worker};

/// A file that has been released is never edited: the database keeps its checksum.
const MIGRATIONS: &[(&str, &str)] = &[("start", include_str!("../../migrations/0001_start.sql"))];

const ID_BYTES: usize = 12;

pub struct Store {
    pool: AnyPool,
    dialect: Dialect,
}

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Sqlite,
    Postgres,
}

impl Store {
    /// Connects, creates an SQLite file if there is none, and brings the schema up to date.
    pub async fn open(url: Option<&str>) -> Result<Self, String> {
        let (dialect, url) = match url.map(|url| (url, url.split_once("://"))) {
            None => (Dialect::Sqlite, sqlite_url(&default_path()?)?),
            Some((_, Some(("sqlite", path)))) => (Dialect::Sqlite, sqlite_url(Path::new(path))?),
            Some((url, Some(("postgres" | "postgresql", _)))) => (Dialect::Postgres, url.to_owned()),
            Some(_) => return Err("--database takes sqlite://PATH or postgres://…".to_owned()),
        };
        sqlx::any::install_default_drivers();
        let connect = async {
            let options = AnyPoolOptions::new().max_connections(8).acquire_timeout(Duration::from_secs(10));
            let pool = options.connect(&url).await?;
            if dialect == Dialect::Sqlite {
                sqlx::query("PRAGMA journal_mode = WAL").execute(&pool).await?;
            }
            let migrations = MIGRATIONS.iter().zip(1..).map(|(&(name, sql), version)| {
                Migration::new(version, name.into(), MigrationType::Simple, SqlStr::from_static(sql), false)
            });
            Migrator::with_migrations(migrations.collect()).run(&pool).await?;
            Ok(Self { pool, dialect })
        };
        connect.await.map_err(|error: sqlx::Error| match error {
            sqlx::Error::PoolTimedOut => "cannot open the database: its server does not answer".to_owned(),
            _ => format!("cannot open the database: {error}"),
        })
    }

    pub async fn close(&self) {
        self.pool.close().await;
    }

    /// Fills in `{now}` and `{skip_locked}`. Times come from the database, so the servers' clocks need not agree.
    /// SQLite has one writer at a time, and so no locked rows to skip.
    fn query(&self, sql: &'static str) -> Query<'static, Any, AnyArguments> {
        let (now, skip_locked) = match self.dialect {
            Dialect::Sqlite => ("CAST(1000 * unixepoch('subsec') AS INTEGER)", ""),
            Dialect::Postgres => ("CAST(1000 * EXTRACT(EPOCH FROM now()) AS BIGINT)", "FOR UPDATE SKIP LOCKED"),
        };
        sqlx::query(AssertSqlSafe(sql.replace("{now}", now).replace("{skip_locked}", skip_locked)))
    }

    /// Gives its id, which is a hash of its contents.
    pub async fn add_snippet(&self, snippet: &CompileRequest) -> sqlx::Result<String> {
        let json = to_json(snippet)?;
        let id = hex(&Sha256::digest(&json)[..ID_BYTES]);
        let sql = "INSERT INTO snippets (id, request, created_at) VALUES ($1, $2, {now}) ON CONFLICT DO NOTHING";
        self.query(sql).bind(id.clone()).bind(json).execute(&self.pool).await?;
        Ok(id)
    }

    pub async fn snippet(&self, id: &Id) -> sqlx::Result<Option<CompileRequest>> {
        let row = self.query("SELECT request FROM snippets WHERE id = $1").bind(id.text()).fetch_optional(&self.pool);
        row.await?.map(|row| from_json(&row, "request")).transpose()
    }

    pub async fn see_worker(&self, id: &Id, profile: &Worker) -> sqlx::Result<()> {
        let sql = "INSERT INTO workers (id, profile, seen_at) VALUES ($1, $2, {now})
                   ON CONFLICT (id) DO UPDATE SET profile = excluded.profile, seen_at = excluded.seen_at";
        self.query(sql).bind(id.text()).bind(to_json(profile)?).execute(&self.pool).await.map(drop)
    }

    pub async fn workers_seen_within(&self, time: Duration) -> sqlx::Result<Vec<Worker>> {
        let query = self.query("SELECT profile FROM workers WHERE seen_at >= {now} - $1 ORDER BY profile");
        let rows = query.bind(milliseconds(time)).fetch_all(&self.pool).await?;
        rows.iter().map(|row| from_json(row, "profile")).collect()
    }

    pub async fn forget_workers_silent_for(&self, time: Duration) -> sqlx::Result<()> {
        let query = self.query("DELETE FROM workers WHERE seen_at < {now} - $1").bind(milliseconds(time));
        query.execute(&self.pool).await.map(drop)
    }
}

/// Names a snippet, a benchmark, a lease or a worker. Text of any other form never reaches the database.
#[derive(Clone, Debug, Serialize, serde::Deserialize)]
#[serde(try_from = "String")]
pub struct Id(String);

impl Id {
    /// One that cannot be guessed.
    pub fn random() -> Self {
        let mut bytes = [0; ID_BYTES];
        getrandom::fill(&mut bytes).expect("the kernel gives random bytes");
        Self(hex(&bytes))
    }

    pub fn text(&self) -> String {
        self.0.clone()
    }
}

impl TryFrom<String> for Id {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let fits = text.len() == 2 * ID_BYTES && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        if fits { Ok(Self(text)) } else { Err("this is no id") }
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn milliseconds(time: Duration) -> i64 {
    time.as_millis() as i64
}

fn to_json(value: &impl Serialize) -> sqlx::Result<String> {
    serde_json::to_string(value).map_err(|error| sqlx::Error::Encode(error.into()))
}

fn from_json<T: DeserializeOwned>(row: &AnyRow, column: &str) -> sqlx::Result<T> {
    serde_json::from_str(&row.try_get::<String, _>(column)?).map_err(|error| sqlx::Error::Decode(error.into()))
}

fn default_path() -> Result<PathBuf, String> {
    let data = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let data = data.or_else(|| Some(env::home_dir()?.join(".local/share")));
    Ok(data.ok_or("there is no home folder for the database: give --database")?.join("lanewise/lanewise.db"))
}

fn sqlite_url(path: &Path) -> Result<String, String> {
    let cannot = |error| format!("cannot keep the database at {}: {error}", path.display());
    let absolute = std::path::absolute(path).map_err(cannot)?;
    absolute.parent().map_or(Ok(()), fs::create_dir_all).map_err(cannot)?;
    let encode = |&byte: &u8| if byte == b'/' { "/".to_owned() } else { format!("%{byte:02x}") };
    Ok(format!("sqlite://{}?mode=rwc", absolute.as_os_str().as_encoded_bytes().iter().map(encode).collect::<String>()))
}
