"""The questions of both instruments. The templates print them, and the layouts know them by `pattern`."""

import re
from dataclasses import dataclass

from hydrocost.reading.text import words


@dataclass(frozen=True)
class Question:
    key: str
    label: str
    # Searched for in the label's words, so that a form retyped from the publication is read too.
    pattern: str
    number: str = ""
    remark: str = ""

    def is_asked_by(self, label: str) -> bool:
        return bool(re.search(self.pattern, words(label)))


def _price(key: str, number: str, what: str, pattern: str) -> Question:
    return Question(key, f"Price of {what} (NPR)", f"(?:price|cost) .*{pattern}", number)


# After Butchers et al. (2022), Table 3. The rows without a number describe the site to the manufacturer.
MANUFACTURER = (
    Question("site", "Site", "^site(?: id| no| number)?$"),
    Question("drawn_for", "Drawn from the usual sites for", "^drawn from"),
    Question("head_m", "Head (m)", "^(?:net |gross )?head"),
    Question("flow_m3s", "Flow (l/s)", "^(?:design )?(?:flow|discharge)"),
    Question("penstock_angle", "Penstock angle (degrees)", "^penstock angle"),
    Question("penstock_length_m", "Penstock length (m)", "^penstock length"),
    Question("price_year", "Date or year of the quotation", "^(?:date|year)(?: or year)?(?: of .*)?$"),
    Question("capacity_kw", "Rated power (kW)", "rated power", "1.1"),
    Question("turbine", "Type of turbine", "type of turbine|turbine type", "2.1"),
    Question("runner_pcd_mm", "Pitch circle diameter (PCD) of the runner (mm)", "pcd", "2.2"),
    _price("turbine_price", "2.3", "the turbine", "turbine"),
    Question("belt_type", "Type of drive belt", "belt", "3.1"),
    _price("transmission_price", "3.2", "the power transmission system", "transmission"),
    Question(
        "penstock_id_mm", "Inside diameter of the penstock (mm)", r"(?:\bid|diameter) of .*penstock", "4.1"
    ),
    Question("penstock_wall_mm", "Wall thickness of the penstock (mm)", "wall thickness", "4.2"),
    _price("penstock_price", "4.3", "the whole penstock", "penstock"),
    Question(
        "valve_id_mm", "Inside diameter of the butterfly valve (mm)", r"(?:\bid|diameter) of .*valve", "5.1"
    ),
    _price("valve_price", "5.2", "the butterfly valve", "valve"),
    Question("generator_kva", "Rating of the generator (kVA)", "kva", "6.1"),
    _price("generator_price", "6.2", "the generator", "generator"),
    _price("control_price", "7.1", "control, instrumentation and protection", "control"),
    _price("installation_price", "8.1", "installation and commissioning", "installation"),
)
# Question -> the sub-system's name in cost_components.
SUBSYSTEMS = {
    "turbine_price": "turbine",
    "transmission_price": "power transmission",
    "penstock_price": "penstock",
    "valve_price": "butterfly valve",
    "generator_price": "generator",
    "control_price": "control and protection",
    "installation_price": "installation and commissioning",
}

# After Pudasaini (2022), Annexure B. What tells who answered, or may, is asked and never read.
PRIVATE = (
    Question("relation", "Informant's relation to the project", "^inform"),
    Question("organisation", "Informant's organisation", "name of the organi"),
    Question("address", "Informant's address, and today's date", "^address"),
)
DEVELOPER = (
    Question("project_name", "Name of the project", "name of (?:the )?project|^project name"),
    Question("district", "Project location", "^(?:project )?location|^district", remark="the district"),
    Question("province", "Province", "^province"),
    Question("developer", "Developer's name and address", "^developer(?: s name.*)?$"),
    Question("capacity_kw", "Installed capacity", "^installed capacity", remark="in MW"),
    Question("units", "Number of generating units", "^(?:no|number) of (?:generating )?unit"),
    Question("flow_m3s", "Design discharge per unit", "(?:discharge|flow) per unit", remark="in m3/s"),
    Question("head_m", "Rated net head", "net head", remark="in m"),
    Question("supplier", "Manufacturer or supplier of the equipment", "manufacturer"),
    Question("turbine", "Type of turbine", "^type of turbine"),
    Question("speed", "Speed of the turbine", "speed of", remark="in rpm"),
    Question("axis", "Axis of the turbine", "^axis"),
    Question("origin", "Country of origin of the equipment", "^country of origin"),
    Question("price_year", "Date of contract signing", "^date of contract", remark="AD or BS"),
    Question(
        "amount",
        "Cost of electromechanical equipment",
        "^cost of electro ?mech",
        remark="without the penstock",
    ),
    Question("currency", "Currency of that cost", "^currency", remark="EUR, USD, INR or NPR"),
    Question(
        "rate", "Exchange rate on the contract date", "exchange rate", remark="in that currency for one US$"
    ),
    Question("usd", "Cost equivalent in US$", "^cost equivalent"),
    Question("usd_per_kw", "Unit cost", "^unit cost", remark="in US$/kW"),
)
COMMENTS = Question("comments", "Issues and comments", "^issues and comments")
