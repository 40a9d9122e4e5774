"""A small stream in the Delphi program's files, written by us in the forms that its published folder has."""

from datetime import date, timedelta

SHRIMP = dict(
    species="Testus minor", model="abj", z_f="0.12", p_Am="45", F_m="6.5", kap_X="0.8", v="0.018", kap="0.88",
    kap_R="0.95", p_M="330", k_J="2E-3", E_G="4400", E_Hb="6E-2", E_Hj="2", E_Hp="2.1", h_a="3E-6", s_G="1E-4",
    del_M="0.23", T_A="9000", E_Rj="-1", hpe="2", size_m="0.7", size_sd="0.6", T_AL="0", T_L="273.15", Include="True",
    E_He="0", T_AH="0", T_H="273.15",
)  # fmt: skip
MIDGE = dict(
    species="Chironomus riparius", model="hax", z_f="0.094", p_Am="816.2", v="0.0154", kap="0.4", p_M="3474",
    E_G="4400", E_Hb="0.00531", E_Hj="0.0174", E_Hp="0.0174", E_He="0.00379", E_Rj="195.08", h_a="12.42", s_G="1",
    del_M="0.04925", T_A="7377", T_AL="41000", T_L="285",
)  # fmt: skip
BIOMASS = [
    ["species", "start ind /mì", "start biomass [g/mì]", "background mortality [/day]", "migration rate",
     "half saturation food", "half saturation population"],
    ["Testus minor", "200", "0.5", "0.005", "0", "1100.5", "0"],
]  # fmt: skip
MIDGE_ROW = ["Chironomus riparius", "400", "0.1", "0.001", "0.9", "1000", "0"]
SETTINGS = """Threshold population size for super individuals [#],10
Number of siblings per super indiviual [#],70
Periphyton carying capacity [g/m^2],0.3
Initial F-POM density [J/m^2],500.5
Initial S-POM density [J/m^2],700
use population density [#/m^2] as output,TRUE
save population size,True
save trait size,FALSE
save population distribution,TRUE
save environmental conditions,TRUE
reproduction success rate,2
Leaf litter entry density [g/m^2] ,9"""
SITE = [
    ["ID", "site_name", "location_description", "latitude", "cell_size [m²]", "x_cell_no", "y_cell_no"],
    ["1", "Brook", '"below the\tmill"', "50.5", "0.25", "3", "2"],
    [""] * 7,
    ["site_ID", "x", "y", "Class_organic_substrate", "Class_mineral_substrate", "Class_velocity", "Class_water_depth"],
    ["11", "0", "0", "0", "0", "-1", "-1"],
    ["12", "1", "0", "2", "3", "1", "4"],
    ["13", "2", "0", "2", "3", "1", "4"],
    ["14", "0", "1", "0", "0", "-1", "0"],
    ["15", "1", "1", "0", "5", "2", "1"],
    ["16", "2", "1", "2", "3", "1", "2"],
]
TOXICANT = [
    ["Information", "Value", "Comment", "", ""],
    ["Substance", "Testethrin", "", "", ""],
    ["Concentration_unit", "µg/L", "[for exposure and parameters]", "", ""],
    ["PMoA", "growht", '"[feeding, growht]"', "", ""],
    [""] * 5,
    ["Parameter", "Description", "Unit", "Testus minor", "Chironomus riparius"],
    ["kd", "dominant rate constant for Lm/L", "1/d", "0.05", "0.5"],
    ["z", "threshold", "unit of external concentration", "0.5", "0.1"],
    ["kk", "killing rate", "l/(µg*d)", "0.02", "0.1"],
    ["c0", "threshold", "unit of external concentration", "0.25", "1000"],
    ["cT", "tolerance", "unit of external concentration", "1.5", "1"],
]
TEMPERATURE = [["date", "mean per day [C°]"]]
TEMPERATURE += [[f"{date(2021, 3, 1) + timedelta(n):%d/%m/%Y}", f"{15 + n / 10:g}"] for n in range(30)]
EXPOSURE = [["Day", "Concentration [ng/L]"], *([str(day), "40000.5" if day == 3 else "0"] for day in range(1, 21))]


def tabbed(rows):
    return "".join("\t".join(row) + "\n" for row in rows)


def tag(row, prefix="z"):
    return f"<{prefix}:row " + "\n\t".join(f"{name}='{value}'" for name, value in row.items()) + "/>\n"


def recordset(data, schema=""):
    return (
        "<xml xmlns:s='uuid:BDC6E3F0-6DA3-11d1-A2A3-00AA00C14882' xmlns:rs='urn:schemas-microsoft-com:rowset'\n"
        f"xmlns:z='#RowsetSchema'>\n<s:Schema id='RowsetSchema'><s:ElementType name='row'>{schema}</s:ElementType>"
        f"</s:Schema>\n<rs:data>\n{data}</rs:data>\n</xml>\n"
    )


FILES = {
    "spec.xml": recordset(tag(SHRIMP) + tag(MIDGE)),
    "biomass.txt": tabbed(BIOMASS),
    "Settings.txt": SETTINGS,
    "site_brook.txt": tabbed(SITE),
    "tox_Testethrin.txt": tabbed(TOXICANT),
    "temp.txt": tabbed(TEMPERATURE),
    "exposure.txt": tabbed(EXPOSURE),
    "chiro.txt": "food_per_day = 20000\nseed = 3\n",
}


def write_stream(folder, changed=None):
    """A file whose changed content is None is left out."""
    folder.mkdir(exist_ok=True)
    for name, text in (FILES | (changed or {})).items():
        (folder / name).unlink(missing_ok=True)
        if text is not None:
            (folder / name).write_bytes(text.replace("\n", "\r\n").encode("cp1252"))
    return folder
