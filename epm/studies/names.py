"""Marks the names of the studies' tables, columns and label words for the catalogue.

The tables stay English. `epm.results.wording` translates these names where a table is shown or written.
"""

from epm.language import tr_name_noop

NAMES = (
    # Adequacy
    *(tr_name_noop("Loss of load"), tr_name_noop("Cost error"), tr_name_noop("Rounds")),
    *(tr_name_noop("Loss of load by zone"), tr_name_noop("Weather years"), tr_name_noop("Days at risk")),
    *(tr_name_noop("Days added"), tr_name_noop("Costs"), tr_name_noop("Samples"), tr_name_noop("Round")),
    *(tr_name_noop("Weather year"), tr_name_noop("Deepest"), tr_name_noop("Zones short"), tr_name_noop("Sample")),
    *(tr_name_noop("Chance of a loss"), tr_name_noop("As planned"), tr_name_noop("Derated")),
    *(tr_name_noop("With outages"), tr_name_noop("Give or take"), tr_name_noop("Error")),
    *(tr_name_noop("Error when derated"), tr_name_noop("Error of real costs"), tr_name_noop("cost")),
    *(tr_name_noop("penalty"), tr_name_noop("met"), tr_name_noop("missed")),
    # Alternatives
    *(tr_name_noop("Plans"), tr_name_noop("Built"), tr_name_noop("Output"), tr_name_noop("Projects")),
    *(tr_name_noop("Item"), tr_name_noop("Least cost"), tr_name_noop("Alternative")),
    *(tr_name_noop("Of which penalties"), tr_name_noop("Unserved energy"), tr_name_noop("see Unit")),
    *(tr_name_noop("Bound below"), tr_name_noop("Least"), tr_name_noop("Least-cost plan"), tr_name_noop("Most")),
    *(tr_name_noop("Bound above"), tr_name_noop("In"), tr_name_noop("Counts from"), tr_name_noop("every plan")),
    *(tr_name_noop("some plans"), tr_name_noop("no plan"), tr_name_noop("not proven")),
    # Appraisal
    *(tr_name_noop("By kind"), tr_name_noop("By country"), tr_name_noop("Benefits"), tr_name_noop("Cash flow")),
    *(tr_name_noop("Bridge"), tr_name_noop("Switching values"), tr_name_noop("Sensitivity")),
    *(tr_name_noop("Start years"), tr_name_noop("Yearly"), tr_name_noop("Discounted"), tr_name_noop("Amount")),
    *(tr_name_noop("Why"), tr_name_noop("Size"), tr_name_noop("With"), tr_name_noop("Without")),
    *(tr_name_noop("Difference"), tr_name_noop("Input"), tr_name_noop("Note"), tr_name_noop("Counted from")),
    *(tr_name_noop("Below the best"), tr_name_noop("Fuel price"), tr_name_noop("Delay")),
    *(tr_name_noop("The project's annuity"), tr_name_noop("The project's fixed O&M")),
    *(tr_name_noop("Trade with neighbours"), tr_name_noop("NPV"), tr_name_noop("NPV of the cash flow")),
    *(tr_name_noop("Date of valuation"), tr_name_noop("Benefits after the study")),
    *(tr_name_noop("Benefits between model years"), tr_name_noop("Capex for years after the study")),
    *(tr_name_noop("Annuities in place of capex"), tr_name_noop("Model years for calendar years")),
    *(tr_name_noop("Discounting convention"), tr_name_noop("Not explained")),
    # Comparisons of runs and of variants
    *(tr_name_noop("Runs"), tr_name_noop("Run"), tr_name_noop("Inputs changed"), tr_name_noop("Sensitivities")),
    *(tr_name_noop("Costs by country"), tr_name_noop("Builds"), tr_name_noop("Warnings"), tr_name_noop("Warning")),
    *(tr_name_noop("Against the first"), tr_name_noop("Known to within"), tr_name_noop("Penalties")),
    *(tr_name_noop("Investment"), tr_name_noop("In the first run"), tr_name_noop("In this run")),
    *(tr_name_noop("Field"), tr_name_noop("Row"), tr_name_noop("Along"), tr_name_noop("Cost of the step")),
    *(tr_name_noop("For each unit moved"), tr_name_noop("Shared years"), tr_name_noop("Shared costs")),
    *(tr_name_noop("Shared by year"), tr_name_noop("Shared capacity"), tr_name_noop("Shared energy")),
    *(tr_name_noop("Bridge costs"), tr_name_noop("Bridge inputs"), tr_name_noop("Old"), tr_name_noop("New")),
    *(tr_name_noop("Quick run"), tr_name_noop("Rise"), tr_name_noop("Fall")),
    *(tr_name_noop("Carried forward (not drawn)"), tr_name_noop("NPV, below 0"), tr_name_noop("Rise, below 0")),
    *(tr_name_noop("Fall, below 0"), tr_name_noop("Within the gaps, below 0"), tr_name_noop("Packed inputs")),
    *(tr_name_noop("Variants"), tr_name_noop("Solved"), tr_name_noop("Solve"), tr_name_noop("Against mip")),
    *(tr_name_noop("as planned"), tr_name_noop("as operated"), tr_name_noop("not run"), tr_name_noop("out of memory")),
    *(tr_name_noop("input refused"), tr_name_noop("process lost")),
    # Days
    *(tr_name_noop("Days"), tr_name_noop("Stands for"), tr_name_noop("Kept for")),
    # ELCC
    *(tr_name_noop("Average ELCC"), tr_name_noop("Marginal ELCC"), tr_name_noop("Searches")),
    *(tr_name_noop("Installed"), tr_name_noop("Average credit"), tr_name_noop("Marginal credit")),
    *(tr_name_noop("Measure"), tr_name_noop("Of"), tr_name_noop("Load added to both"), tr_name_noop("EENS held")),
    *(tr_name_noop("Up to"), tr_name_noop("Measured"), tr_name_noop("average"), tr_name_noop("marginal")),
    *(tr_name_noop("plant"), tr_name_noop("storage"), tr_name_noop("line"), tr_name_noop("technology")),
    tr_name_noop("technology group"),
    # Hedging
    *(tr_name_noop("Regret"), tr_name_noop("Shared decisions"), tr_name_noop("Outcomes"), tr_name_noop("Plan")),
    *(tr_name_noop("Future"), tr_name_noop("Hedged"), tr_name_noop("Decision"), tr_name_noop("build")),
    *(tr_name_noop("close"), tr_name_noop("Expected NPV"), tr_name_noop("Beyond the hedged")),
    *(tr_name_noop("Highest NPV"), tr_name_noop("Weighted NPV"), tr_name_noop("Expected"), tr_name_noop("Worst")),
    # Marginal cost
    *(tr_name_noop("LRMC"), tr_name_noop("AIC"), tr_name_noop("LRMC by component"), tr_name_noop("AIC by year")),
    *(tr_name_noop("Area"), tr_name_noop("Precision"), tr_name_noop("Remark"), tr_name_noop("Served")),
    # Risk
    *(tr_name_noop("Spread"), tr_name_noop("Drivers"), tr_name_noop("Figure"), tr_name_noop("Mean")),
    *(tr_name_noop("Median"), tr_name_noop("Highest"), tr_name_noop("Real costs"), tr_name_noop("Mean cost")),
    *(tr_name_noop("Cost, 5 %"), tr_name_noop("Cost, 95 %"), tr_name_noop("Mean unserved")),
    *(tr_name_noop("Unserved, 95 %"), tr_name_noop("Chance of a shortfall"), tr_name_noop("Hydro condition")),
    *(tr_name_noop("With NPV"), tr_name_noop("With unserved energy"), tr_name_noop("as drawn")),
    *(tr_name_noop("correlation"), tr_name_noop("samples")),
    # Screening
    *(tr_name_noop("Candidates"), tr_name_noop("Highest capacity factor"), tr_name_noop("LCOE there")),
)
