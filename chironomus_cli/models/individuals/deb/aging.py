"""Aging: equations 13 to 15 of the model description.

Written for amounts (Q = q·L³ and H = h·L³) the dilution terms vanish, and e·(v·s_M/L - r)·L³ is p_C/[E_m]:

    dQ = (s_G·Q/L_m³ + h_a)·p_C/[E_m]·dt        dH = Q·dt

The first is linear in the energy mobilised, and is solved exactly.
"""

from ....numerics.arithmetic import expm1
from ....numerics.compiled import inline


@inline
def damage_inducers(Q: float, mobilised_volume: float, h_a: float, s_G: float, L_m: float) -> float:
    """Q after `mobilised_volume` = ∫p_C dt/[E_m]."""
    feedback = min(s_G * mobilised_volume / (L_m * L_m * L_m), 20.0)
    gain = expm1(feedback) / feedback if feedback != 0.0 else 1.0
    return min(Q + (feedback * Q + h_a * mobilised_volume) * gain, 1e30)
