//! `compare` and `solve`: one problem, from its flags to its files.

use super::bounds;
use super::console::{self, Remarks};
use super::output::{Folder, Results, exports, pictures, summary, table};
use super::problem::{self, Problem, Seconds, timed};
use super::race::{self, Camera, entrants};
use super::settings::{Command, Job, config};
use anyhow::Result;
use barbell::plot::Sampler;

pub fn run(job: &Job) -> Result<bool> {
    let settings = &job.settings;
    let (mut seconds, mut remarks) = (Seconds::default(), Remarks::default());
    entrants::list(settings, job.command == Command::Compare)?;

    let problem = Problem::load(settings, &mut seconds, &mut remarks)?;
    let folder = Folder::open(job)?;
    let drawn = problem.shape().filter(|_| !settings.no_images);
    let surface = timed(&mut seconds.draw, || drawn.map(|shape| problem::surface(shape.mesh())).transpose())?;
    let camera = drawn.zip(surface.as_ref()).map(|(shape, surface)| Camera {
        sampler: timed(&mut seconds.draw, || Sampler::new(surface)),
        unknowns: &shape.finest().unknowns,
    });

    let mut race = race::run(job, &problem, camera.as_ref(), &mut seconds, &mut remarks)?;
    let lower_bounds = timed(&mut seconds.verify, || bounds::if_asked(settings, &problem, &race.best, &mut remarks));

    if settings.animate && pictures::beating_modes(settings, &race.best).is_none() {
        remarks.note("There is no tunnelling.gif, as the lowest modes form no cluster.".into());
    }

    let films = race.take_films();
    let results =
        Results { job, problem: &problem, race: &race, lower_bounds: lower_bounds.as_deref(), remarks: &remarks };
    let mut explicit = settings.explicit(problem.unknowns());
    if job.command == Command::Compare {
        explicit.variants = entrants::explicit(&settings.variants);
    }
    folder.write("run.toml", config::record(job.command, &explicit)?)?;
    table::write(&results, &folder)?;
    exports::write(&results, &folder)?;
    if !settings.no_images {
        console::progress(|| "drawing".into());
        timed(&mut seconds.draw, || pictures::write(&results, surface.as_ref(), &films, &folder))?;
    }
    folder.finish(job, summary::of(&results, &seconds), &table::terminal(&results))?;
    race::forget_trials(job)?;
    Ok(race.succeeded() && settings.bounds == lower_bounds.is_some())
}
