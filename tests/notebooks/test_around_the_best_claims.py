"""What the last notebook tells its reader comes true."""

from pslib import experiments, studies
from tests.notebooks.reader import Reader


def test_its_shop_and_its_study():
    with Reader("12_around_the_best", "pslib.explore") as reader:
        values, narrow = reader.race("with ties of 2% they end level")
        wide = reader.race("partitioning ends with the longer schedule", ties="within:16%")[1]
        adaptive = reader.race("On this shop that ends behind too", ties="exact")[1]
        assert narrow.objective == values.objective < min(wide.objective, adaptive.objective)
        assert min(len(values.improvements), len(narrow.improvements)) > 10

        runs = studies.recorded("windows")
        table = experiments.gains(runs, "objective", "family", "variant", "value")
        shops = table[table.family == "job shop"].set_index("variant")
        assert (shops.drop("adaptive").low < 1).all() and (shops.drop("10%").high > 1).all()
        assert 1 < shops.low["adaptive"] < 1.001
        reader.reads(f"The adaptive width is ahead by {shops.gain['adaptive'] - 1:.1%}")
        reader.reads(f"A tie of 10% is {1 - shops.gain['10%']:.0%} behind")
        reader.reads("There no tie clearly helps, and a wide one does harm")
        others = table[table.family != "job shop"]
        assert (others.low < 1).all() and (others[others.variant == "10%"].high < 1).all()
