"""Tables as people keep them: in other languages, as guides, with lists, steps and headings."""

import pytest

from tests.formats.tables.sheets import Tab, workbook

LEAK = {"Leak": ["Wet"]}


@pytest.mark.parametrize(
    "header",
    [
        "Bauteil,Mögliche Fehlerursachen,Fehlerart,Mögliche Fehlerfolgen,Entdeckungsmaßnahmen",
        "Komponente,Ursache,Potenzieller Fehler,Auswirkung,Bedeutung",
        "Composants,Causes,Modes de défaillance,Effets,Détection",
        "ÉQUIPEMENT,CAUSE,MODE DE DEFAILLANCE,EFFET SUR LE SYSTÈME,GRAVITÉ",
        "Componente,Causa de la falla,Modo de falla,Efecto de la falla,Controles",
        "Peça,Causa potencial,Modo de falha potencial,Efeitos da falha,Detecção",
        "Componente,Cause,Modalità di guasto,Effetti del guasto,Gravità",
        "Część,Przyczyna wady,Potencjalna wada,Skutki wady,Znaczenie",
        "Onderdeel,Oorzaak,Faalwijze,Gevolg,Ernst",
        "Элемент,Причина отказа,Вид отказа,Последствия отказа,Значимость",
        "部件名称,故障原因,潜在失效模式,最终影响,严酷度",
        "部品名,推定原因,故障モード,システムへの影響,影響度",
        "부품명,고장 원인,잠재적 고장형태,고장의 영향,심각도",
        "Component,Cause,Faliure mode,Efect,Severity",
    ],
)
def test_languages_and_slips(read, header):
    reading = read(f"{header}\nPipe,Rust,Leak,Wet,Eye")
    assert (reading.faults, reading.doubts) == ({"Pipe: Leak": ["Wet"]}, [])


def test_cells_in_other_languages(read):
    assert read("Störung;Nass;Laut\nLeck;ja;nein\nLager;FALSCH;WAHR").faults == {
        "Leck": ["Nass"],
        "Lager": ["Laut"],
    }
    assert read("Panne,Effet,Effet 2\nFuite,Flaque,Aucun").faults == {"Fuite": ["Flaque"]}
    assert read("故障,Wet,Loud\nLeak,○,×\nWear,×,○").faults == {"Leak": ["Wet"], "Wear": ["Loud"]}


@pytest.mark.parametrize("text", ["#NV", "#WERT!", "#¡VALOR!", "#¿NOMBRE?", "#N/D", "#ССЫЛКА!", "Fehler:502"])
def test_errors_in_any_language(read, text):
    assert read(f"Fault;Effect\nLeak;Wet\nRust;{text}").error[:2] == ("table", "B3")


@pytest.mark.parametrize("text", ["#2 pump stops", "#Stop!"])
def test_a_hash_sign_makes_no_error(read, text):
    assert read(f"Fault;Effect\nLeak;{text}").faults == {"Leak": [text]}


@pytest.mark.parametrize(
    "header",
    [
        "Problem,Possible cause,Solution",
        "Issue,Reason,Fix",
        "Error code,Cause,Action",
        "Fault,Cause,Remedy",
        "Störung,Ursache,Abhilfe",
        "Problème,Cause probable,Remède",
        "问题,可能原因,解决方法",
    ],
)
def test_a_guide(read, header):
    reading = read(
        f"{header}\nE12,Belt off,Refit it\n,Motor burnt,Replace it\n,,Check its fuse\nE7,Belt off,"
    )
    assert reading.faults == {"Belt off": ["E12", "E7"], "Motor burnt": ["E12"]}
    assert reading.document.catalogue.action("Motor burnt") == "Replace it; Check its fuse"
    assert not reading.doubts


def test_what_stands_before_a_cause_and_its_remedy_is_the_symptom_in_doubt(read):
    reading = read("If you notice,Cause,Remedy\nWet,Leak,Patch it")
    assert (reading.faults, reading.fixes) == (
        LEAK,
        ['fault "Cause" symptom "If you notice" action "Remedy"'],
    )


def test_a_guide_is_in_doubt_if_its_effects_may_be_under_an_unknown_title(read):
    assert read("Failure,Cause,Seuraus\nLeak,Rust,Wet").fixes[1] == 'fault "Failure" symptom "Seuraus"'


@pytest.mark.parametrize("header", ["Problem,Fix", "Issue,Solution", "Error,Corrective action"])
def test_without_a_cause_the_remedy_stands_for_the_fault_in_doubt(read, header):
    reading = read(f"{header}\nDark,Renew the bulb\n,Reset the fuse\nSilent,Reset the fuse\nSmell,")
    assert reading.faults == {"Renew the bulb": ["Dark"], "Reset the fuse": ["Dark", "Silent"]}
    assert any("stands for the fault that it mends" in each for each in reading.doubts)
    assert "Left out, for naming a symptom but no cause: row 5." in reading.doubts


@pytest.mark.parametrize("header", ["Failure mode,Mitigation", "Fault,Repair", "Risk,Action", "Fix,Issue"])
def test_a_remedy_is_no_fault_unless_it_follows_a_complaint(read, header):
    assert read(f"{header}\nLeak,Patch it\nRust,Paint it").error[0] == "table"


def test_a_table_of_faults_beats_a_longer_one_of_remedies(read):
    remedies = "# Help\n\n| Issue | Fix |\n|-|-|\n| Dark | Renew it |\n| Slow | Oil it |\n"
    faults = "\n# Faults\n\n| Fault | Effect |\n|-|-|\n| Leak | Wet |\n"
    assert read(remedies + faults, "md").faults == LEAK


def test_a_guide_gives_the_code_and_its_meaning(read):
    assert read("Code,Problem,Cause\n104,No spin,Belt off").faults == {"Belt off": ["104", "No spin"]}


def test_in_a_guide_a_symptom_is_not_given_to_the_cause_above(read):
    reading = read(
        "Problem,Cause,Remedy\nDark,Bulb,Renew\nMotor,,\nSlow,,\n,Brake on,Free it\nSmell,,Call us"
    )
    assert reading.faults == {"Bulb": ["Dark"], "Brake on": ["Slow"]}
    assert reading.doubts == ["Left out, for naming a symptom but no cause: row 6."]


def test_an_impact_is_a_symptom_only_for_want_of_an_effect(read):
    assert read("Failure mode,Cause,Impact\nLeak,Rust,Wet").faults == LEAK
    assert read("Failure mode,Effect,Impact\nLeak,Wet,Costly").faults == LEAK
    assert read("Failure mode,Impact\nLeak,High\nRust,Low").error[0] == "table"


@pytest.mark.parametrize(
    "cell",
    [
        "Wet\nCold",
        "Wet; Cold;",
        "- Wet\n- Cold",
        "- Wet - Cold",
        "1. Wet\n2. Cold",
        "1) Wet 2) Cold",
        "• Wet • Cold",
        "Wet；Cold",
        "Either:\n* Wet\n* Cold",
    ],
)
def test_a_list_of_symptoms(read, cell):
    reading = read(f'Fault,Effect\nLeak,"{cell}"')
    assert reading.faults == {"Leak": [" ".join(cell.split()), "Wet", "Cold"]}
    assert reading.document.catalogue.symptoms == ["Wet", "Cold"]


@pytest.mark.parametrize(
    "cell", ["Floor is\nwet", "Wet (floor; wall)", "-5 V rail low", "2.5 V is low", "Wet, cold"]
)
def test_what_is_no_list(read, cell):
    assert read(f'Fault,Effect\nLeak,"{cell}"').faults == {"Leak": [" ".join(cell.split())]}


def test_symptoms_that_recur_between_commas(read):
    faults = read('Disease,Symptoms\nFlu,"fever, cough"\nCold,"cough, sneezing"').faults
    assert faults["Cold"] == ["cough, sneezing", "cough", "sneezing"]


def test_causes_are_split_under_a_plural(read):
    rows = "\nDark,Bulb; Fuse\nMute,Fuse"
    assert read(f"Symptom,Cause(s){rows}").faults == {"Bulb": ["Dark"], "Fuse": ["Dark", "Mute"]}
    reading = read(f"Symptom,Cause{rows}")
    assert list(reading.faults) == ["Bulb; Fuse", "Fuse"]
    split, kept = (read(f"Symptom,Cause{rows}", "csv", each) for each in reading.fixes)
    assert (list(split.faults), split.doubts, kept.faults, kept.doubts) == (
        ["Bulb", "Fuse"],
        [],
        reading.faults,
        [],
    )


@pytest.mark.parametrize(
    "title", ["Process step", "Block", "Operation", "Function", "Prozessschritt", "工序"]
)
def test_a_step_tells_like_named_faults_apart(read, title):
    faults = read(f"{title},Failure mode,Effect\nWeld,Skipped,Gap\n,Too hot,Hole\nPaint,Skipped,Rust").faults
    assert faults == {"Weld: Skipped": ["Gap"], "Weld: Too hot": ["Hole"], "Paint: Skipped": ["Rust"]}
    assert list(read(f"{title},Failure mode,Effect\nWeld,Skipped,Gap\nPaint,Thin,Rust").faults) == [
        "Skipped",
        "Thin",
    ]


def test_beside_a_component_a_step_is_offered(read):
    text = "Part,Function,Failure mode,Effect\nValve,Open,Stuck,Dry\n,Shut,Stuck,Wet"
    reading = read(text)
    assert reading.faults == {"Valve: Stuck": ["Dry", "Wet"]}
    parted = read(text, "csv", reading.fixes[0])
    assert parted.faults == {"Valve: Open: Stuck": ["Dry"], "Valve: Shut: Stuck": ["Wet"]}
    assert [name for name, _ in parted.document.catalogue.repairs] == ["Valve"]


def test_an_empty_column_names_nothing(read):
    assert read("Component,Part,Failure mode,Fault,Effect\n,Pipe,,Leak,Wet").faults == {"Pipe: Leak": ["Wet"]}


def test_a_new_component_does_not_take_the_failure_above(read):
    code, cell, message = read("Part,Failure mode,Effect\nFan,Stuck,Hot\nFan,,Quiet\nPump,,Dry").error
    assert (code, cell) == ("table", "B4")
    assert "'Pump' has no 'Failure mode'" in message


@pytest.mark.parametrize(
    "text",
    [
        "No,Fault,Effect\n2,Pipes,\n2.1,Leak,Wet",
        "No,Fault,Effect\nA,Pipes,\nA1,Leak,Wet",
        "No,Fault,Effect,Cause,S\n,Pipes,,,\n1,Leak,Wet,Rust,3",
    ],
)
def test_a_heading_is_no_fault(read, text):
    reading = read(text)
    assert reading.faults == LEAK
    assert "Skipped as headings or notes: row 2." in reading.hint


def test_a_stepped_header(read):
    assert read(",,Effect,S\nItem,Fault,,\nPipe,Leak,Wet,3").faults == {"Pipe: Leak": ["Wet"]}
    rows = [
        ["Item", "Failure", "Effects"],
        ["", "", "On the unit", "On the plant"],
        ["", "Mode", "Local", "End"],
    ]
    tab = Tab([*rows, ["Pipe", "Leak", "Wet", "Dry"]], merges=[(0, 0, 2, 0), (0, 1, 1, 1), (0, 2, 0, 3)])
    assert read(workbook("xlsx", tab), "xlsx").faults == {"Pipe: Leak": ["Wet", "Dry"]}


@pytest.mark.parametrize(
    "text",
    [
        "Part,Failure mode,Cause,Check\nTap,Drips,Grit,\nBell,No alarm,Wire failure,Daily\nPin,Bent,Age,x1",
        "Part,Failure rate,Safe,Latent\nRelay,12,1,1\nDiode,3,1,1",
        "Kind,Text,S\nthing,Leaks,\ncause,Rust,4\nthing,Drips,1\nthing,Pours,1",
        "Fault,Effect\n17,Wet\n18,Dry",
        "Vika,Seuraus,n\nA,B,1\nC,D,2\nSystem failure,Loud alarm,3\nE,F,4",
    ],
)
def test_nonsense_is_refused(read, text):
    assert read(text).error[0] == "table"


def test_each_long_row_is_named(read):
    document = read("Fault,Effect\nLeak,Wet, cold\nRust,Brown\nHole,Dry, hot").document
    assert [document.cell_of(each.span).name for each in document.diagnostics] == ["C2", "C4"]


def test_a_cause_is_the_fault_in_doubt_beside_an_unknown_title(read):
    reading = read("Vikatapa,Cause,Effect\nLeak,Rust,Wet")
    assert reading.faults == {"Rust": ["Wet"]}
    assert reading.fixes[0] == 'fault "Vikatapa" symptom "Effect"'


def test_a_lone_column_of_marks_is_in_doubt(read):
    reading = read("Failure mode,Seen as,Reviewed\nLeak,Wet,x\nRust,Brown,x")
    assert "'Reviewed' is read as the only symptom" in reading.doubts[0]
    assert 'fault "Failure mode" symptom "Seen as"' in reading.fixes


@pytest.mark.parametrize("header", ["Problem,Belt,Fuse", "Fault,Possible causes,\n,Belt,Fuse"])
def test_a_matrix_that_may_have_its_causes_along_the_top_is_in_doubt(read, header):
    assert "swap the table's rows and columns" in read(f"{header}\nDark,,x\nStill,x,x").doubts[0]


def test_a_quick_fix_rewrites_the_include_line(read):
    model = read("Fault,Effect,Likelihood\nLeak,Wet,2%").model
    ((warning,), line) = model.diagnostics, model.root.lines[0]
    ((span, text),) = warning.fixes[0].edits
    assert (warning.severity, warning.span.line) == ("warning", 0)
    assert (
        line[: span.column] + text
        == 'include "table.csv" fault "Fault" symptom "Effect" probability "Likelihood"'
    )


def test_a_table_with_other_titles_is_not_read_under_a_mapping(read):
    text = "Fault,Effect\nLeak,Wet\n\nSymptom,Cause\nBrown,Rust"
    reading = read(text, "csv", mapping := 'fault "Fault" symptom "Effect"')
    assert (reading.faults, reading.fixes) == (LEAK, ["header 4"])
    both = read(text, "csv", mapping, "header 4")
    assert (both.faults, both.doubts) == (LEAK | {"Rust": ["Brown"]}, [])


def test_a_column_goes_by_its_letter_too(read):
    reading = read(
        "Pumps,,\nName,Name,\nPipe,Leak,Wet", "csv", 'header 2 fault "column B" symptom "column C"'
    )
    assert reading.faults == LEAK


def test_the_hint_is_short_once_the_mapping_is_written(read):
    text = "Part,Fault,Effect,O,Action,Note\nPipe,Leak,Wet,3,Patch,Old"
    offered, written = read(text).document.notes[0].fixes
    assert (offered.settings.occurrence, written.settings.ties) == ("O", "O")
    mapping = 'fault "Part", "Fault" symptom "Effect" action "Action" ties "O"'
    reading = read(text, "csv", mapping)
    assert reading.hint == "Read 1 fault and 1 symptom from 1 row."


def test_repairs_and_details(read):
    text = "Part,Fault,Effect,Recommended action,Cause\nFan,Stuck,Hot,Oil it,Dust\n"
    text += ",Loose,Loud,Tighten,\nPump,Dry,Hot,,"
    catalogue = read(text).document.catalogue
    assert catalogue.symptoms == ["Hot", "Loud"]
    assert catalogue.repairs == [
        ("Fan", ("Fan: Stuck", "Fan: Loose")),
        ("Pump", ("Pump: Dry",)),
    ]
    assert catalogue.details("Fan: Stuck") == [("Recommended action", "Oil it"), ("Cause", "Dust")]
