"""The base functions g(z) of the CEC suites, after any scale and rotation. Each takes n rows z and constants c."""

import math

from hpcopt.kernels.compiler import inline
from hpcopt.kernels.elementary import cos_turns, exp, log, sin_turns, whole_power
from hpcopt.kernels.lanes import Lanes
from hpcopt.kernels.primitives import at_least, at_most, clamp, copy_sign, floor, multiply_add, nearest, select, sqrt
from hpcopt.problems.machine.pointers import Constants, Rows
from hpcopt.problems.machine.runner import formula
from hpcopt.problems.machine.terms import sum_of

TURNS_PER_RADIAN = 1.0 / math.tau
SCHWEFEL_OPTIMUM = 420.9687462275036


@formula
def constant(z: Rows, n: int, c: Constants) -> Lanes:
    return c[0]


@formula
def sphere(z: Rows, n: int, c: Constants) -> Lanes:
    total = 0.0
    for j in range(n):
        total = multiply_add(z[j], z[j], total)
    return total


@formula
def weighted_squares(z: Rows, n: int, c: Constants) -> Lanes:
    total = 0.0
    for j in range(n):
        total = multiply_add(c[j] * z[j], z[j], total)
    return total


@formula
def squared_partial_sums(z: Rows, n: int, c: Constants) -> Lanes:
    total = partial = 0.0
    for j in range(n):
        partial += z[j]
        total = multiply_add(partial, partial, total)
    return total


@formula
def largest_magnitude(z: Rows, n: int, c: Constants) -> Lanes:
    largest = 0.0
    for j in range(n):
        largest = at_least(abs(z[j]), largest)
    return largest


@formula
def sum_of_powers(z: Rows, n: int, c: Constants) -> Lanes:
    total = 0.0
    for j in range(n):
        total += whole_power(abs(z[j]), j + 1)
    return total


@formula
def different_powers(z: Rows, n: int, c: Constants) -> Lanes:
    """The exponents are whole, because the organisers' code divides integers."""
    total = 0.0
    for j in range(n):
        total += whole_power(abs(z[j]), 2 + 4 * j // (n - 1))
    return sqrt(total)


@formula
def zakharov(z: Rows, n: int, c: Constants) -> Lanes:
    squares = moment = 0.0
    for j in range(n):
        squares = multiply_add(z[j], z[j], squares)
        moment = multiply_add(0.5 * (j + 1), z[j], moment)
    return squares + moment * moment * (1.0 + moment * moment)


@inline
def _valley(a: Lanes, b: Lanes) -> Lanes:
    """100(v² − w)² + (v − 1)² at v = a + 1 and w = b + 1."""
    rise = multiply_add(a, a + 2.0, -b)
    return multiply_add(100.0 * rise, rise, a * a)


@formula
def rosenbrock(z: Rows, n: int, c: Constants) -> Lanes:
    total = 0.0
    for j in range(n - 1):
        total += _valley(z[j], z[j + 1])
    return total


@formula
def griewank_rosenbrock(z: Rows, n: int, c: Constants) -> Lanes:
    total = 0.0
    for j in range(n):
        height = _valley(z[j], z[j + 1 if j + 1 < n else 0])
        total += multiply_add(height * (1.0 / 4000.0), height, 1.0 - cos_turns(height * TURNS_PER_RADIAN))
    return total


@formula
def ackley(z: Rows, n: int, c: Constants) -> Lanes:
    squares, waves = 0.0, sum_of(cos_turns, z, n)
    for j in range(n):
        squares = multiply_add(z[j], z[j], squares)
    return 20.0 * (1.0 - exp(-0.2 * sqrt(squares / n))) + math.e * (1.0 - exp(waves / n - 1.0))


@inline
def _weierstrass_term(u: Lanes) -> Lanes:
    """As 3ᵏ is odd, W(u) − W(0) = Σₖ 2⁻ᵏ(1 − cos 2π3ᵏu), and y = 2·cos θ gives 2·cos 3θ = y(y² − 3).

    A step of that recurrence can multiply an error by 9, so it starts afresh from a true cosine at k = 0, 7
    and 14. A coordinate's error is then at most about Σ 4.5ᵏ (k < 7) times that of the cosine, or 6e-12.
    """
    low, middle, high = 2.0 * cos_turns(u), 2.0 * cos_turns(3.0**7 * u), 2.0 * cos_turns(3.0**14 * u)
    waves, weight = 0.0, 0.5
    for _ in range(7):
        waves = multiply_add(weight, multiply_add(2.0**-7, multiply_add(2.0**-7, high, middle), low), waves)
        low *= multiply_add(low, low, -3.0)
        middle *= multiply_add(middle, middle, -3.0)
        high *= multiply_add(high, high, -3.0)
        weight *= 0.5
    return (2.0 - 2.0**-20) - waves


@formula
def weierstrass(z: Rows, n: int, c: Constants) -> Lanes:
    return sum_of(_weierstrass_term, z, n)


@formula
def griewank(z: Rows, n: int, c: Constants) -> Lanes:
    """c holds 1/(2π√j)."""
    squares, waves = 0.0, 1.0
    for j in range(n):
        squares = multiply_add(z[j], z[j], squares)
        waves *= cos_turns(z[j] * c[j])
    return squares / 4000.0 + (1.0 - waves)


@inline
def _rastrigin_term(u: Lanes) -> Lanes:
    return multiply_add(u, u, multiply_add(cos_turns(u), -10.0, 10.0))


@formula
def rastrigin(z: Rows, n: int, c: Constants) -> Lanes:
    return sum_of(_rastrigin_term, z, n)


@inline
def _schwefel_term(u: Lanes) -> Lanes:
    v = u + SCHWEFEL_OPTIMUM
    folded = clamp(multiply_add(floor(abs(v) * 0.002), 500.0, 500.0 - abs(v)), 0.0, 500.0)
    size = select(abs(v) > 500.0, folded, abs(v))
    return multiply_add(-copy_sign(size, v), sin_turns(sqrt(size) * TURNS_PER_RADIAN), 418.9828872724338)


@formula
def schwefel(z: Rows, n: int, c: Constants) -> Lanes:
    """Beyond ±500 the argument is folded back, and the excess is penalised."""
    total, penalty = sum_of(_schwefel_term, z, n), 0.0
    for j in range(n):
        excess = at_least(abs(z[j] + SCHWEFEL_OPTIMUM) - 500.0, 0.0)
        penalty = multiply_add(excess, excess, penalty)
    return total + penalty / (10000.0 * n)


@formula
def katsuura(z: Rows, n: int, c: Constants) -> Lanes:
    """Term k is the distance d from z to a multiple of 2⁻ᵏ, so the next is min(d, 2⁻ᵏ⁻¹ − d), exactly.

    Terms 17 to 32 are 2⁻¹⁶ times the first sixteen of 2¹⁶z, which gives two chains that run side by side.
    c holds the exponent 10/n^1.2.
    """
    product = 1.0
    for j in range(n):
        coarse, fine = abs(z[j] - nearest(z[j])), abs(2.0**16 * z[j] - nearest(2.0**16 * z[j]))
        terms, spacing = 0.0, 0.5
        for _ in range(16):
            coarse, fine = at_most(coarse, spacing - coarse), at_most(fine, spacing - fine)
            terms += multiply_add(fine, 2.0**-16, coarse)
            spacing *= 0.5
        product *= multiply_add(terms, j + 1, 1.0)
    return 10.0 / (n * n) * (exp(c[0] * log(product)) - 1.0)


@inline
def _moments_about_one(z: Rows, n: int) -> tuple[Lanes, Lanes]:
    squares = plain = 0.0
    for j in range(n):
        v = z[j] - 1.0
        squares = multiply_add(v, v, squares)
        plain += v
    return squares, plain


@formula
def happy_cat(z: Rows, n: int, c: Constants) -> Lanes:
    squares, plain = _moments_about_one(z, n)
    return sqrt(sqrt(abs(squares - n))) + (0.5 * squares + plain) / n + 0.5


@formula
def hgbat(z: Rows, n: int, c: Constants) -> Lanes:
    squares, plain = _moments_about_one(z, n)
    return sqrt(abs(squares * squares - plain * plain)) + (0.5 * squares + plain) / n + 0.5


@formula
def schaffer_f6(z: Rows, n: int, c: Constants) -> Lanes:
    """It uses sin² r − ½ = −½·cos 2r."""
    total = 0.0
    for j in range(n):
        following = z[j + 1 if j + 1 < n else 0]
        square = multiply_add(z[j], z[j], following * following)
        damping = multiply_add(square, 0.001, 1.0)
        total += 1.0 - cos_turns(sqrt(square) * (1.0 / math.pi)) / (damping * damping)
    return 0.5 * total


@formula
def schaffer_f7(z: Rows, n: int, c: Constants) -> Lanes:
    total = 0.0
    for j in range(n - 1):
        radius = sqrt(multiply_add(z[j], z[j], z[j + 1] * z[j + 1]))
        wave = sin_turns(50.0 * TURNS_PER_RADIAN * exp(0.2 * log(radius)))
        total = multiply_add(sqrt(radius), multiply_add(wave, wave, 1.0), total)
    return total * total / ((n - 1) * (n - 1))


@formula
def levy(z: Rows, n: int, c: Constants) -> Lanes:
    """In terms of u = w − 1 = (z − c₀)/4; a squared sine has the period π."""
    wave = sin_turns(0.125 * (z[0] - c[0]))
    total = wave * wave
    for j in range(n - 1):
        u = 0.25 * (z[j] - c[0])
        wave = sin_turns(multiply_add(u, 0.5, TURNS_PER_RADIAN))
        total = multiply_add(u * u, multiply_add(10.0 * wave, wave, 1.0), total)
    u = 0.25 * (z[n - 1] - c[0])
    wave = sin_turns(u)
    return total + u * u * (1.0 + wave * wave)


@formula
def lunacek_funnels(z: Rows, n: int, c: Constants) -> Lanes:
    depth = 1.0 - 1.0 / (2.0 * sqrt(n + 20.0) - 8.2)
    offset = 2.5 + sqrt(5.25 / depth)
    near = far = 0.0
    for j in range(n):
        near = multiply_add(z[j], z[j], near)
        far = multiply_add(z[j] + offset, z[j] + offset, far)
    return at_most(near, n + depth * far)


@formula
def lunacek_ripples(z: Rows, n: int, c: Constants) -> Lanes:
    total = 0.0
    for j in range(n):
        total += 1.0 - cos_turns(z[j])
    return 10.0 * total
