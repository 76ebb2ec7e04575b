"""The works that a report can cite, and the list of those that it does."""

import re
from typing import Any

from analysis.document import Section, Text

# By their authors as cited, and year.
WORKS = {
    ("Bentley et al.", 2012): "Bentley, N.; Kendrick, T.H.; Starr, P.J.; Breen, P.A. (2012). Influence plots and "
    "metrics: tools for better understanding fisheries catch-per-unit-effort standardizations. ICES Journal of Marine "
    "Science 69: 84–88.",
    ("Campbell", 2015): "Campbell, R.A. (2015). Constructing stock abundance indices from catch and effort data: some "
    "nuts and bolts. Fisheries Research 161: 109–130.",
    ("Duan", 1983): "Duan, N. (1983). Smearing estimate: a nonparametric retransformation method. Journal of the "
    "American Statistical Association 78: 605–610.",
    ("Dunn et al.", 2000): "Dunn, A.; Harley, S.J.; Doonan, I.J.; Bull, B. (2000). Calculation and interpretation of "
    "catch-per-unit-effort (CPUE) indices. New Zealand Fisheries Assessment Report 2000/1. 44 p.",
    ("Francis et al.", 2001): "Francis, R.I.C.C.; Hurst, R.J.; Renwick, J.A. (2001). An evaluation of catchability "
    "assumptions in New Zealand stock assessments. New Zealand Fisheries Assessment Report 2001/1. 37 p.",
    ("Harley et al.", 2001): "Harley, S.J.; Myers, R.A.; Dunn, A. (2001). Is catch-per-unit-effort proportional to "
    "abundance? Canadian Journal of Fisheries and Aquatic Sciences 58: 1760–1772.",
    ("He et al.", 1997): "He, X.; Bigelow, K.A.; Boggs, C.H. (1997). Cluster analysis of longline sets and fishing "
    "strategies within the Hawaii-based fishery. Fisheries Research 31: 147–158.",
    ("Hoyle et al.", 2024): "Hoyle, S.D.; Campbell, R.A.; Ducharme-Barth, N.D.; Grüss, A.; Moore, B.R.; Thorson, J.T.; "
    "Tremblay-Boyer, L.; Winker, H.; Zhou, S.; Maunder, M.N. (2024). Catch per unit effort modelling for stock "
    "assessment: a summary of good practices. Fisheries Research 269: 106860.",
    ("Lindgren et al.", 2011): "Lindgren, F.; Rue, H.; Lindström, J. (2011). An explicit link between Gaussian fields "
    "and Gaussian Markov random fields: the stochastic partial differential equation approach. Journal of the Royal "
    "Statistical Society, Series B 73: 423–498.",
    ("Meyer & Millar", 1999): "Meyer, R.; Millar, R.B. (1999). BUGS in Bayesian stock assessments. Canadian Journal of "
    "Fisheries and Aquatic Sciences 56: 1078–1087.",
    ("Pedersen & Berg", 2017): "Pedersen, M.W.; Berg, C.W. (2017). A stochastic surplus production model in continuous "
    "time. Fish and Fisheries 18: 226–243.",
    ("Phillips & Livingston", 2004): "Phillips, N.L.; Livingston, M.E. (2004). Catch-per-unit-effort (CPUE) analysis "
    "of hake (Merluccius australis) for Sub-Antarctic and Chatham Rise fisheries from 1989–90 to 2000–01. New Zealand "
    "Fisheries Assessment Report 2004/19. 39 p.",
    ("Stephens & MacCall", 2004): "Stephens, A.; MacCall, A. (2004). A multispecies approach to subsetting logbook "
    "data for purposes of estimating CPUE. Fisheries Research 70: 299–310.",
    ("Thygesen et al.", 2017): "Thygesen, U.H.; Albertsen, C.M.; Berg, C.W.; Kristensen, K.; Nielsen, A. (2017). "
    "Validation of ecological state space models using the Laplace approximation. Environmental and Ecological "
    "Statistics 24: 317–339.",
    ("Tobin", 1958): "Tobin, J. (1958). Estimation of relationships for limited dependent variables. Econometrica 26: "
    "24–36.",
    ("Vignaux & Gilbert", 1993): "Vignaux, M.; Gilbert, D. (1993). Production model for the FMA 1 scampi fishery, "
    "1989–91. New Zealand Fisheries Assessment Research Document 93/18.",
    ("Winker et al.", 2013): "Winker, H.; Kerwath, S.E.; Attwood, C.G. (2013). Comparison of two approaches to "
    "standardize catch-per-unit-effort for targeting behaviour in a multispecies hand-line fishery. Fisheries Research "
    "139: 118–131.",
    ("Winker et al.", 2014): "Winker, H.; Kerwath, S.E.; Attwood, C.G. (2014). Proof of concept for a novel procedure "
    "to standardize multispecies catch and effort data. Fisheries Research 155: 149–159.",
    ("Wood", 2017): "Wood, S.N. (2017). Generalized additive models: an introduction with R. 2nd edition. Chapman and "
    "Hall/CRC.",
}


def references(nodes: list[dict[str, Any]]) -> Section:
    """The works that the finished text cites, whether in the methods, a caption or a warning."""
    text = str(nodes)
    cited = [work for (authors, year), work in WORKS.items() if re.search(rf"{re.escape(authors)} \(?{year}\b", text)]
    return Section("References", [Text(work, "reference") for work in cited])
