from calc.followup import assess


def test_a_sif_that_lists_a_valve_without_its_solenoid_is_warned(site):
    site.population("V", 2e-6)
    site.population("Y", 6e-7)
    site.change("Y1", parent="V1", design=None)
    site.sif("ALONE", "V1")
    site.sif("WHOLE", "V1 Y1")
    sifs = assess(site.plant).sifs
    (warning,) = sifs["ALONE"].warnings
    assert "auxiliaries that it does not list: Y1" in warning
    assert sifs["WHOLE"].warnings == ()
