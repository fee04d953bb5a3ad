"""The three families against SciPy, R, exact limits and a second implementation."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special, stats

import bslib
from bslib import Censored, plots, published
from bslib.models.experiment import side_by_side
from bslib.models.families import FAMILIES
from bslib.models.loglife import Likelihood
from bslib.samples import as_samples

SCIPY = {
    "birnbaum-saunders": stats.fatiguelife,
    "lognormal": stats.lognorm,
    "weibull": stats.weibull_min,
}
models = pytest.mark.parametrize("model", SCIPY)
PLAIN = bslib.LikelihoodMethod(modified=False)
Z = special.ndtri(0.975)
BEARINGS = bslib.load_dataset("bearings").to_numpy()
CONTROLS = bslib.load_dataset("locomotive_controls")
X = np.array([31.0, 48, 55, 62, 70, 84, 97, 120])
Y = np.array([60.0, 95, 130, 150, 210, 260, 380])
MIXED = stats.CensoredData(
    [31, 55, 84], left=[25, 40], right=[90, 120], interval=[[45, 60], [60, 80], [0, 50]]
)


def scipy_loglik(life, data):
    exact, left, right, (low, high) = (
        data._uncensored,
        data._left,
        data._right,
        data._interval.T,
    )
    terms = life.logpdf(exact), life.logcdf(left), life.logsf(right)
    return sum(map(np.sum, terms)) + np.log(life.cdf(high) - life.cdf(low)).sum()


@pytest.mark.parametrize("model", ["lognormal", "weibull"])
@pytest.mark.parametrize("alpha", [0.4, 1.0, 3.0])
def test_a_distribution_is_scipys(model, alpha):
    ours, theirs = FAMILIES[model].distribution(alpha, 7), SCIPY[model](alpha, scale=7)
    x, q = np.array([-1, 1e-4, 0.5, 7, 30]), np.array([0, 1e-12, 0.3, 0.999, 1])
    for name in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"):
        assert_allclose(getattr(ours, name)(x), getattr(theirs, name)(x), 1e-10, 1e-30)
    for name in ("ppf", "isf"):
        assert_allclose(getattr(ours, name)(q), getattr(theirs, name)(q), 1e-10)
    for name in ("median", "mean", "std", "var"):
        assert_allclose(getattr(ours, name)(), getattr(theirs, name)(), 1e-10)
    assert_allclose(ours.moment(3), theirs.moment(3), 1e-8)
    assert_allclose(ours.hazard(x), theirs.pdf(x) / theirs.sf(x), 1e-9)
    assert not np.isnan([ours.pdf([0, np.inf]), ours.hazard([0, np.inf])]).any()
    assert ours != bslib.BirnbaumSaunders(alpha, 7)


def test_a_tight_weibull_keeps_its_scatter():
    assert_allclose(bslib.Weibull(1e8, 1).cv(), np.pi / np.sqrt(6) * 1e-8, 1e-7)


@pytest.mark.parametrize(
    "shapes", [(2, 2), (1, 8), (8, 1), (0.3, 40), (40, 0.3), (3, 5)]
)
@pytest.mark.parametrize("ratio", [1.0, 1.3, 20.0])
def test_weibull_reliability_against_high_precision(shapes, ratio):
    (a, b), d = shapes, mpmath.log(ratio) * shapes[0]

    def integrand(z):
        return mpmath.exp(z - mpmath.exp(z) - mpmath.exp(min(d + z * a / b, 50)))

    with mpmath.workdps(25):
        peak = min(0, -(d + mpmath.log(a / b)) * b / a)
        marks = [*np.arange(-60, -4, 4), *np.arange(-4, 4, 0.1), *range(4, 60, 2)]
        scale = 1 / integrand(peak)
        exact = mpmath.quad(lambda z: integrand(z) * scale, [peak + m for m in marks])
    pair = bslib.Weibull(b, ratio), bslib.Weibull(a, 1)
    assert_allclose(bslib.reliability(*pair), float(exact / scale), 1e-8)


def test_reliability_across_families():
    x, y = bslib.Lognormal(0.3, 1), bslib.Weibull(3, 2)
    exact = integrate.quad(lambda t: x.cdf(t) * y.pdf(t), 0, 20)[0]
    assert_allclose(bslib.reliability(x, y), exact, 1e-7)
    assert_allclose(bslib.reliability(x, bslib.Lognormal(0.4, np.e)), special.ndtr(2))


@models
def test_every_kind_of_censoring_gives_scipys_fit_and_likelihood(model):
    ours = bslib.fit(MIXED, model=model)
    shape, _, scale = SCIPY[model].fit(MIXED, floc=0)
    assert_allclose([ours.alpha, ours.beta], [shape, scale], 1e-3)
    height = scipy_loglik(SCIPY[model](ours.alpha, scale=ours.beta), MIXED)
    assert_allclose(bslib.compare_models(MIXED).loglik[model], height, 1e-12)
    assert height >= scipy_loglik(SCIPY[model](shape, scale=scale), MIXED)


@models
@pytest.mark.parametrize("common", [False, True])
def test_the_derivatives_are_those_of_the_value(model, common):
    samples = as_samples([MIXED, Censored(Y, Y > 200)])
    likelihood = Likelihood(FAMILIES[model], side_by_side(samples, common))
    theta = likelihood.start + np.array([0.4, -0.7, 0.2, 0.1])[: likelihood.size]
    here, steps = likelihood.expand(theta), 1e-5 * np.eye(likelihood.size)
    up, down = (
        likelihood.expand(theta + sign * steps, [0] * len(steps)) for sign in (1, -1)
    )
    assert_allclose(here.score[0], (up.value - down.value) / 2e-5, 1e-6)
    assert_allclose(here.information[0], (down.score - up.score) / 2e-5, 1e-6, 1e-7)


@models
def test_a_batch_of_fits_is_the_fits_one_by_one(model):
    lives = bslib.Weibull(2, 5).rvs((3, 2, 6), rng=0)
    batch, one = (
        bslib.fit(lives, axis=2, model=model),
        bslib.fit(lives[2, 1], model=model),
    )
    assert_allclose([batch.alpha[2, 1], batch.beta[2, 1]], [one.alpha, one.beta], 1e-9)


def from_r(dataset, model):
    table = published.table("values_from_r").query("dataset == @dataset")
    return table[table["model"] == model].groupby("quantity")["value"].first()


@models
def test_the_controls_against_r(model):
    theirs, options = (
        from_r("locomotive_controls", model),
        {"model": model, "method": PLAIN},
    )
    b10 = bslib.life_quantile(CONTROLS, 0.1, **options)
    ours = {
        "exp_mu": bslib.fit(CONTROLS, model=model).beta,
        "loglik": bslib.compare_models(CONTROLS).loglik[model],
        "B10": b10.estimate,
        "B10_low95": b10.low,
        "B10_high95": b10.high,
    }
    assert_allclose(list(ours.values()), theirs[list(ours)], 2e-6)


@pytest.mark.parametrize("n", [5, 10])
@pytest.mark.parametrize("p", [0.01, 0.1, 0.5])
def test_r_star_is_close_to_the_exact_lognormal_limits(n, p):
    logs = np.log(BEARINGS[:n])
    t = stats.nct(n - 1, -special.ndtri(p) * np.sqrt(n))
    ask = {"x": BEARINGS[:n], "p": p, "model": "lognormal"}

    def tails(result):  # how often each limit would miss
        k = (logs.mean() - np.log([result.low, result.high])) / stats.sem(logs)
        return t.sf(k[0]), t.cdf(k[1])

    assert_allclose(tails(bslib.life_quantile(**ask)), 0.025, atol=0.035 / n)
    assert max(tails(bslib.life_quantile(**ask, method=PLAIN))) > 0.03
    pivots = bslib.life_quantile(**ask, method="gpq", n_draws=40_000, rng=0)
    assert_allclose(tails(pivots), 0.025, atol=4 * np.sqrt(0.025 / 40_000))


@pytest.mark.parametrize("failures", [10, 6])
def test_r_star_is_close_to_the_exact_weibull_limits_given_the_configuration(failures):
    # Given the standardised residuals, the pivots' law is the likelihood in (μ, log σ).
    x, runout = np.sort(BEARINGS), np.arange(10) >= failures
    x = np.minimum(x, x[failures - 1])
    result = bslib.life_quantile(Censored(x, runout), 0.1, model="weibull")
    sigma = np.geomspace(0.01, 20, 2000)[:, None]
    z = np.log(x / 200) / sigma
    total = special.logsumexp(z, axis=1)  # μ integrates out, leaving a gamma law
    height = z[:, ~runout].sum(axis=1) - (failures - 1) * np.log(sigma[:, 0])
    weight = special.softmax(height - failures * total)
    hazard = -np.log(0.9) * np.exp(
        total - np.log([[result.low], [result.high]]) / sigma.T + np.log(200) / sigma.T
    )
    below = special.gammaincc(failures, hazard) @ weight
    assert_allclose(below, [0.025, 0.975], atol=0.004)
    assert ("a stop at a failure" in result.method) == (failures < 10)


def test_r_star_misses_as_often_as_the_exact_weibull_pivot():
    life, options = bslib.Weibull(2, 1), {"model": "weibull", "p": 0.1}
    study = bslib.coverage(
        bslib.life_quantile, life, n=10, replications=2000, rng=0, **options
    )
    assert_allclose([study.above, study.below], 0.025, atol=4 * np.sqrt(0.025 / 2000))
    # The pivot's limits are the same multiples of σ̂ from μ̂ for every sample.
    exact = bslib.life_quantile(X, method="gpq", n_draws=20_000, rng=0, **options)
    fitted = bslib.fit(X, model="weibull")
    multiples = fitted.alpha * np.log(
        np.array([[exact.low], [exact.high]]) / fitted.beta
    )
    fits = bslib.fit(life.rvs((20_000, X.size), rng=1), axis=1, model="weibull")
    limits = fits.beta * np.exp(multiples / fits.alpha)
    assert_allclose(np.mean(limits > life.ppf(0.1), axis=1), [0.025, 0.975], atol=0.006)


def slope(f, at, h=1e-4):
    return np.array([f(at + d) - f(at - d) for d in h * np.eye(at.size)]).T / (2 * h)


@models
@pytest.mark.parametrize("form", ["fixed stops", "scattered", "inspections"])
def test_r_star_by_covariances_against_scipy_and_quadrature(model, form):
    def life(theta):
        return SCIPY[model](np.exp(theta[0]), scale=np.exp(theta[1]))

    if form != "inspections":
        # When the longest test ends in a failure, no specimen is taken to have a limit.
        stop = 90 if form == "fixed stops" else 5000
        data = stats.CensoredData(X[stop > X], right=[90, 90])
        edges = np.geomspace(1e-3, stop, 12_001)
        middles = np.sqrt(edges[1:] * edges[:-1])

        def outcomes(theta):
            return np.append(life(theta).logpdf(middles), life(theta).logsf(stop))
    else:
        edges = np.array([0, 40, 60, 80, 100])
        counts = [2, 3, 4, 1, 2]
        spans = np.column_stack([edges, [*edges[1:], np.inf]])
        data = stats.CensoredData(interval=np.repeat(spans, counts, axis=0))

        def outcomes(theta):
            return np.log(-np.diff(life(theta).sf(edges), append=0))

    fitted = bslib.fit(data, model=model)
    top = np.log([fitted.alpha, fitted.beta])
    if form != "inspections":
        counts = np.diff(life(top).cdf(edges), append=1)
    weights = slope(outcomes, top).T * counts

    def eta(theta):
        return weights @ outcomes(theta)

    def ell(theta):
        return scipy_loglik(life(theta), data)

    def information(f, at):
        return np.linalg.det(-slope(lambda point: slope(f, point), at))

    def r_star(limit):
        def held(v):
            return np.array([v[0], np.log(limit / life([v[0], 0]).ppf(0.1))])

        v = optimize.minimize_scalar(
            lambda v: -ell(held([v])), (top[0], top[0] + 0.1)
        ).x
        v = np.array([v])
        r = np.sign(fitted.ppf(0.1) - limit) * np.sqrt(2 * (ell(top) - ell(held(v))))
        columns = np.c_[eta(top) - eta(held(v)), slope(lambda v: eta(held(v)), v)]
        q = np.linalg.det(columns) / np.linalg.det(slope(eta, top))
        q *= np.sqrt(information(ell, top) / information(lambda v: ell(held(v)), v))
        return r + np.log(abs(q / r)) / r

    result = bslib.life_quantile(data, 0.1, model=model)
    assert result.method == f"likelihood (r* for {form})".replace(
        "scattered", "fixed stops"
    )
    assert_allclose([r_star(result.low), r_star(result.high)], [Z, -Z], atol=1e-3)


def test_limits_follow_the_higher_of_two_rival_maxima():
    # Either group can widen to meet a ratio of medians. The nearer way is not the best.
    pair = [7.3, 16.7, 28.2], [76.3, 124.2, 147.4, 565.8]
    options = {"model": "lognormal", "method": PLAIN, "confidence_level": 0.99}
    result, mu = bslib.life_ratio(*pair, **options), np.linspace(-2, 9, 200_001)
    for limit in result.low, result.high:
        square = sum(
            y.size * np.log1p((y.mean() - centre) ** 2 / y.var())
            for y, centre in zip(
                map(np.log, pair), (mu + np.log(limit), mu), strict=True
            )
        )
        assert square.min() == pytest.approx(special.ndtri(0.995) ** 2, abs=1e-4)


def test_each_sample_gets_the_form_that_suits_it():
    at_failure, fixed = (
        Censored(np.minimum(X, 84), X > 84),
        Censored(np.minimum(Y, 240), Y > 240),
    )
    method = bslib.life_ratio(at_failure, fixed).method
    assert method == "likelihood (r* for a stop at a failure and fixed stops)"
    assert bslib.life_ratio(X, Y).method == "likelihood"


QUESTIONS = {
    "variance": (bslib.variance_ratio, {}, lambda x, y: x.var() / y.var()),
    "cv": (bslib.cv_ratio, {}, lambda x, y: x.std() / x.mean() / y.std() * y.mean()),
    "R": (bslib.stress_strength, {"common_shape": False}, bslib.reliability),
    "mean": (bslib.life_ratio, {"p": "mean"}, lambda x, y: x.mean() / y.mean()),
    "B10": (bslib.life_ratio, {"p": 0.1}, lambda x, y: x.ppf(0.1) / y.ppf(0.1)),
}


@models
@pytest.mark.parametrize("question", QUESTIONS)
def test_estimates_and_limits_of_r_lie_on_an_independent_profile(model, question):
    function, options, value = QUESTIONS[question]
    samples = MIXED, stats.CensoredData(Y[:5], right=[240, 240])
    result = function(*samples, model=model, method=PLAIN, **options)
    fits = [bslib.fit(x, model=model) for x in samples]
    frozen = [SCIPY[model](d.alpha, scale=d.beta) for d in fits]
    assert_allclose(result.estimate, value(*frozen), 1e-7)

    def pair(theta):
        return [type(fits[0])(*np.exp(part)) for part in theta.reshape(2, 2)]

    def loss(theta):
        return -sum(map(scipy_loglik, pair(theta), samples))

    top = np.log([[d.alpha, d.beta] for d in fits]).ravel()
    held = {
        "type": "eq",
        "fun": lambda theta: np.log(value(*pair(theta)) / result.high),
    }
    bounds = np.add.outer(top, [-2, 2])
    # One search may stop short and still claim success, as rounding decides.
    search = {"constraints": held, "bounds": bounds, "tol": 1e-9}
    with np.errstate(divide="ignore"):  # a trial step may find a probability of 0
        searches = [
            optimize.minimize(loss, top + step, **search)
            for step in 0.5 * np.vstack([np.eye(4), -np.eye(4)])
        ]
    best = min(found.fun for found in searches if found.success)
    assert best - loss(top) == pytest.approx(Z**2 / 2, abs=1e-4)


def test_a_common_weibull_shape_is_the_exponential_form():
    form = bslib.stress_strength(X, Y, model="weibull", rng=0)
    family = bslib.stress_strength(X, Y, model="weibull", method="likelihood")
    assert form.method == "gpq"
    assert_allclose(family.estimate, form.estimate, 1e-9)
    plain = bslib.stress_strength(X, Y, model="weibull", method=PLAIN)

    def loss(v, r):  # (βy / βx)^c is the odds of R
        c, beta = np.exp(v)
        pair = (X, beta), (Y, beta * (r / (1 - r)) ** (1 / c))
        return -sum(stats.weibull_min.logpdf(x, c, 0, b).sum() for x, b in pair)

    top, *ends = (
        optimize.minimize(loss, [1, 4], (r,)).fun
        for r in (plain.estimate, plain.low, plain.high)
    )
    assert_allclose(np.subtract(ends, top), Z**2 / 2, atol=1e-4)
    separate = bslib.stress_strength(X, Y, model="weibull", common_shape=False)
    assert separate.method == "likelihood"
    assert abs(separate.estimate - form.estimate) > 1e-3
    stopped = bslib.stress_strength(X, Censored(Y, Y > 300), model="weibull")
    assert stopped.method.startswith("likelihood")


@models
@pytest.mark.parametrize("x", [X, CONTROLS, MIXED])
def test_survival_and_quantiles_are_one_statement(model, x):
    b10 = bslib.life_quantile(x, 0.1, model=model, method="likelihood")
    assert bslib.survival(x, b10.low, model=model).low == pytest.approx(0.9, abs=1e-5)
    assert bslib.survival(x, b10.high, model=model).high == pytest.approx(0.9, abs=1e-5)


@pytest.mark.parametrize(
    ("model", "method"),
    [
        *(("birnbaum-saunders", m) for m in ["fiducial", "bayes", "cbc-bootstrap"]),
        *((model, m) for model in SCIPY for m in ["gpq", "bootstrap", "wald"]),
    ],
)
def test_every_method_serves_the_new_quantities(model, method):
    x, y = (FAMILIES[model].life(mu, 0.3).rvs(150, rng=mu) for mu in (1, 2))
    for function, arguments in [(bslib.life_ratio, (x, y)), (bslib.survival, (x, 2.5))]:
        usual = function(*arguments, model=model)
        other = function(*arguments, model=model, method=method, n_draws=2000, rng=0)
        close = 0.12 * (usual.high - usual.low)
        assert_allclose([other.low, other.high], [usual.low, usual.high], atol=close)


def test_no_maximum_points_to_the_models_that_have_one():
    x = Censored([1, 2, 4] + [100] * 12, [0] * 3 + [1] * 12)
    with pytest.raises(ValueError, match="model='lognormal' or model='weibull'"):
        bslib.life_quantile(x, 0.1)
    result = bslib.life_quantile(x, 0.1, model="plausible")
    assert set(result.by_model) == {"lognormal", "weibull"}
    assert result.left_out == {"birnbaum-saunders": "its likelihood has no maximum"}


@pytest.mark.parametrize("model", [*SCIPY, "plausible"])
@pytest.mark.parametrize(
    "x",
    [
        stats.CensoredData(interval=[[1, 4], [2, 5], [3, 6]]),  # all could be 3.5
        stats.CensoredData(left=[5, 6, 7]),
        stats.CensoredData(left=[1, 2, 3], right=[4, 5, 6]),
    ],
)
def test_inspections_that_fix_no_scatter_are_refused(model, x):
    with pytest.raises(ValueError, match="no maximum.*at different lives$"):
        bslib.life_quantile(x, 0.1, model=model)


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (stats.CensoredData([1, 2, 3], left=[0]), "zero"),
        (stats.CensoredData([1, 2, 3], interval=[[-1, 2]]), "below zero"),
        (stats.CensoredData([1, 2], right=[3, 4]), "too few failures"),
    ],
)
def test_bad_censored_data(x, message):
    with pytest.raises(ValueError, match=message):
        bslib.life_quantile(x, 0.1)


def test_scipys_run_outs_are_ours():
    theirs = stats.CensoredData.right_censored(CONTROLS.values, CONTROLS.runout)
    assert (
        bslib.life_quantile(theirs, 0.1).low == bslib.life_quantile(CONTROLS, 0.1).low
    )


@pytest.mark.parametrize("model", ["lognormal", "weibull"])
def test_goodness_of_fit_is_scipys(model):
    x = bslib.load_dataset("aluminium_31kpsi")
    ours = bslib.goodness_of_fit(x, model=model, rng=0)
    options = {"known_params": {"loc": 0}, "n_mc_samples": 1}
    theirs = stats.goodness_of_fit(SCIPY[model], x, **options)
    assert ours.statistic == pytest.approx(theirs.statistic, rel=1e-3)
    # Stephens's 5% points, for a fitted normal and a fitted extreme-value law.
    assert np.quantile(ours.draws, 0.95) == pytest.approx(0.75, abs=0.05)
    assert repr(ours).lower().startswith(model)


@models
@pytest.mark.parametrize("x", [X, CONTROLS, MIXED])
def test_the_plots_draw_the_chosen_model(model, x):
    fitted, figure = bslib.fit(x, model=model), plots.axes.plt.Figure()
    t, density = plots.fit(x, model=model, ax=figure.add_subplot()).lines[0].get_data()
    assert_allclose(density, fitted.pdf(t))
    ax = plots.probability(x, model=model, rng=0, ax=figure.add_subplot())
    t, share = ax.lines[0].get_data()
    assert_allclose(share, fitted.cdf(t), atol=0.12 if x is MIXED else 1e-9)
    assert ("placed within" in ax.get_legend().get_texts()[0].get_text()) == (
        x is MIXED
    )


def test_plausible_limits_are_the_outermost_of_the_models_allowed():
    x = bslib.load_dataset("aluminium_31kpsi")
    table, result = (
        bslib.compare_models(x),
        bslib.life_quantile(x, 0.01, model="plausible"),
    )
    assert (table["plausible"] == (table["loglik"] >= table["loglik"].max() - 3)).all()
    assert set(result.by_model) == set(table.index[table["plausible"]])
    assert "below the best" in result.left_out["weibull"]
    few = bslib.life_quantile(BEARINGS, 0.01, model="plausible")
    each = {
        m: bslib.life_quantile(BEARINGS, 0.01, model=m, method="likelihood")
        for m in SCIPY
    }
    assert few.low == each["weibull"].low < each["lognormal"].low
    assert few.high == max(one.high for one in each.values())
    assert few.estimate == each[bslib.compare_models(BEARINGS).loglik.idxmax()].estimate
    assert f"{few.low:.2f} to" in repr(few) and "sets the lower end" in repr(few)


def test_a_family_that_one_sample_outvotes_is_pointed_out():
    loads = bslib.BirnbaumSaunders(0.1, 0.7).ppf((np.arange(100) + 0.5) / 100)
    fibres = bslib.load_dataset("carbon_fibre_20mm")
    result = bslib.stress_strength(loads, fibres, model="plausible")
    assert "strength (carbon_fibre_20mm) alone" in result.left_out["weibull"]
    alike = bslib.stress_strength(loads, 2 * loads, model="plausible")
    assert alike.left_out["weibull"].endswith("below the best")


@pytest.mark.parametrize("alternative", ["less", "greater"])
@pytest.mark.parametrize("question", QUESTIONS)
def test_plausible_bounds_hold_every_models_bound(question, alternative):
    function, options, _ = QUESTIONS[question]
    options = options | {"alternative": alternative, "method": "likelihood"}
    result = function(MIXED, Y, model="plausible", **options)
    each = [function(MIXED, Y, model=model, **options) for model in SCIPY]
    assert result.low == min(one.low for one in each)
    assert result.high == max(one.high for one in each)


@pytest.mark.parametrize("model", [*SCIPY, "plausible"])
@pytest.mark.parametrize("censoring", [0, 0.5])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_batched_study_is_the_intervals_one_by_one(model, censoring):
    pair = bslib.Weibull(2, 1), bslib.Lognormal(0.8, 2)
    asked = {"model": model, "method": "likelihood"}
    options = {"n": (7, 9), "replications": 15, "censoring": censoring, "rng": 0}
    together = bslib.coverage(bslib.life_ratio, *pair, **options, **asked)
    alone = bslib.coverage(
        lambda x, y, rng: bslib.life_ratio(x, y, **asked), *pair, truth=1, **options
    )
    assert (together.failures, together.title) == (alone.failures, alone.title)
    assert together.warned == alone.warned
    assert_allclose([together.low, together.high], [alone.low, alone.high], 1e-6)
