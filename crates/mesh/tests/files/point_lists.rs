//! Lists of points as spreadsheets and scripts save them.

use super::*;

pub const CLEAN: &str = "x,y\n-0.5,0\n1250.5,0\n2,1.25\n";

#[test]
fn every_form_gives_the_same_polygon() {
    let expected = Outline::polygon(&[[-0.5, 0.0], [1250.5, 0.0], [2.0, 1.25]]).unwrap();
    let forms = [
        "-0.5,0|1250.5,0|2,1.25",
        "-0.5 0|  1250.5\t 0|2 1.25 # apex",
        "(-0.5, 0)|(1250.5, 0)|(2, 1.25)",
        "Plate 7, x and y in mm||X (mm),Y (mm)|-0.5,0|1250.5,0|2,1.25",
        "Exported,2024,11|x,y|mm,mm|-0.5,0|1250.5,0|2,1.25",
        "Plate|width,height|-0.5,0|1250.5,0|2,1.25",
        "sep=;|x;y|-0,5;0|1250,5;0|2;1,25|;|;",
        "x;y|\u{2212}0,500;0|1.250,5;0|2;1,250",
        "-0,5\t0|1\u{A0}250,5\t0|2\t1,25",
        "-0,5 0|1250,5 0|2 1,25",
        r#""x","y"|"-0,5","0"|"1250,5","0"|"2","1,25""#,
        r#"-0.5,0|"1,250.5",0|2,1.25"#,
        "y,label,x|0,\"a, b\",-0.5|0,,1250.5|1.25,7,2",
        "# y x|0 -0.5|0 1250.5|1.25 2",
        "y [m] x [m]|0 -0.5|0 1250.5|1.25 2",
        ",x,y|0,-0.5,0|1,1250.5,0|2,2,1.25",
        ",0,1|0,-0.5,0|1,1250.5,0|2,2,1.25",
        r#""x" "y"|"1" -0.5 0|"2" 1250.5 0|"3" 2 1.25"#,
        "1;-0,5;0|2;1250,5;0|3;2;1,25|1;-0,5;0",
        "A,-0.5,0,0|B,1250.5,0,0|C,2,1.25,0.0",
        "-0.5,0|-0.5,0|1250.5,0|1250.5,0|2,1.25|-0.5,0",
    ];
    for form in forms {
        let read = outline(form.replace('|', "\n")).unwrap_or_else(|error| panic!("{form}: {error}"));
        assert_eq!(read.value, expected, "{form}");
    }
    for bytes in saved_elsewhere(CLEAN) {
        assert_eq!(outline(bytes).unwrap().value, expected);
    }
}

#[test]
fn loops_end_at_their_first_point_or_with_their_label() {
    for form in ["0,0|9,0|0,8|0,0||1,1|3,1|1,2", "ring,x,y|a,0,0|a,9,0|a,0,8|b,1,1|b,3,1|b,1,2"] {
        let loaded = outline(form.replace('|', "\n")).unwrap();
        assert_eq!((loaded.value.area(), loaded.notes), (35.0, vec![]));
    }
    assert_noted(&outline("0,0\n1,0\n\n0,1\n").unwrap(), "line 4");
    assert_noted(&outline("x,y,z\n0,0,0\n1,0,0\n0,1,5\n").unwrap(), "`z` varies");
}

#[test]
fn nothing_doubtful_is_guessed_or_skipped() {
    let cases = [
        ("0,5,0,5|1,5,0,5|0,5,1,2", 1, "decimal commas"),
        ("0,0|1,5,0|0,1", 2, "decimal commas"),
        ("x,y|0,0|1,5,0|0,1", 3, "decimal commas"),
        ("5,0,1|3,1,0|9,2,2", 1, "ambiguous"),
        ("0\t0|1,250\t0|0\t1", 2, "ambiguous"),
        ("0;0,5|1.250;0|0;1", 2, "ambiguous"),
        ("0;0.5|1,5;0|0;1", 2, "decimal point"),
        ("n/a,0|1,0|1,1|0,1", 1, "`n/a`"),
        ("x,y|#N/A,0|1,0|1,1|0,1", 2, "`#N/A`"),
        ("x,y|#N/A,#N/A|1,0|1,1|0,1", 2, "`#N/A`"),
        ("x,y|0,0|1,|1,1|0,1", 3, "missing"),
        ("x,y|0,0|1,0|second part|0,1", 4, "`second part`"),
        ("x,y|0,0|1,NaN|0,1", 3, "finite"),
        ("n,x,y|1,0,0|2,2,1|3,1,2|Total,3,3", 5, "`Total`"),
        ("x,y,note|0,0,\"one|two\"|1,0|0,1", 3, "several lines"),
        ("x,y,x,y|0,0,0,0|1,0,1,0|0,1,0,1", 1, "several columns"),
        ("0,0|1,1", 1, "fewer than three"),
        ("0,0|1,1|1,0|0,1", 3, "(0.5, 0.5)"),
    ];
    for (form, line, cause) in cases {
        assert_refused(outline(form.replace('|', "\n")), Some(line), cause);
    }
    assert_refused(outline("x,y\n"), None, "no row with two numbers");
}
