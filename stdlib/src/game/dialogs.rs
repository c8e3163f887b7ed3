//! Opening dialogs, and their controls.

use super::declare::*;

topic! {
    properties {
        /// In a button's handler, true under the id of each ticked checkbox and radio button.
        argchk: TABLE;
        /// In a button's handler, the text of each entry under its id.
        argtxt: TABLE;
    }
    verbs {
        /// Shows a dialog about this object to `SRC`, or to the object itself if `SRC` is no player.
        /// A page above 1 is shown first. The arguments after it are the dialog's `ARGV`.
        dialog(required dialog: STR, optional page: INT, rest arguments: MIXED) -> NULL;
        /// Closes a player's dialogs of that name. No button's handler runs.
        dialogclose(required dialog: STR) -> NULL;
        /// Where the dialog opens on the screen.
        location(required x: INT, required y: INT) -> NULL;
        /// Shifts the controls that follow.
        dorigin(required x: INT, required y: INT) -> NULL;
        /// The dialog cannot be dragged.
        nomove() -> NULL;
        /// A right click does not close the dialog.
        noclose() -> NULL;
        /// The escape key does not close the dialog.
        nodispose() -> NULL;
        /// Marks the dialog as belonging to another.
        mastergump(required id: INT) -> NULL;
        /// What follows is on this page. Page 0 is always shown.
        page(required page: INT) -> NULL;
        /// The radio buttons that follow exclude one another.
        group(required group: INT) -> NULL;
        /// Ends a group.
        endgroup() -> NULL;
        /// A frame, stretched over an area.
        resizepic(required x: INT, required y: INT, required gump: INT, required width: INT, required height: INT) -> NULL;
        /// Makes an area translucent.
        checkertrans(required x: INT, required y: INT, required width: INT, required height: INT) -> NULL;
        /// A picture.
        gumppic(required x: INT, required y: INT, required gump: INT, optional hue: INT) -> NULL;
        /// A picture, repeated over an area.
        gumppictiled(
            required x: INT, required y: INT, required width: INT, required height: INT, required gump: INT
        ) -> NULL;
        /// A part of a picture.
        picinpic(
            required x: INT, required y: INT, required gump: INT, required left: INT, required top: INT,
            required width: INT, required height: INT
        ) -> NULL;
        /// An item's art.
        tilepic(required x: INT, required y: INT, required graphic: INT) -> NULL;
        /// An item's art, in a hue.
        tilepichue(required x: INT, required y: INT, required graphic: INT, required hue: INT) -> NULL;
        /// A line of text. Here and in every verb that shows text, an object stands for its name.
        dtext(required x: INT, required y: INT, required hue: INT, required text: MIXED) -> NULL;
        /// The same as `dtext`.
        text(required x: INT, required y: INT, required hue: INT, required text: MIXED) -> NULL;
        /// A line of text, cut to fit an area.
        dcroppedtext(
            required x: INT, required y: INT, required width: INT, required height: INT, required hue: INT,
            required text: MIXED
        ) -> NULL;
        /// The same as `dcroppedtext`.
        croppedtext(
            required x: INT, required y: INT, required width: INT, required height: INT, required hue: INT,
            required text: MIXED
        ) -> NULL;
        /// A box of HTML. Each value fills one `%s` as plain text, so pass what players wrote as values.
        dhtmlgump(
            required x: INT, required y: INT, required width: INT, required height: INT, required background: FLAG,
            required scrollbar: FLAG, required html: MIXED, rest values: MIXED
        ) -> NULL;
        /// As `dhtmlgump`, with the HTML before the two flags.
        htmlgump(
            required x: INT, required y: INT, required width: INT, required height: INT, required html: MIXED,
            required background: FLAG, required scrollbar: FLAG, rest values: MIXED
        ) -> NULL;
        /// Text made safe to join into HTML.
        escapehtml(required text: MIXED) -> STR;
        /// A box with a text from the client's own table.
        xmfhtmlgump(
            required x: INT, required y: INT, required width: INT, required height: INT, required cliloc: INT,
            required background: FLAG, required scrollbar: FLAG
        ) -> NULL;
        /// As `xmfhtmlgump`, in a 15-bit RGB colour.
        xmfhtmlgumpcolor(
            required x: INT, required y: INT, required width: INT, required height: INT, required cliloc: INT,
            required background: FLAG, required scrollbar: FLAG, required color: INT
        ) -> NULL;
        /// As `xmfhtmlgumpcolor`, with the text's gaps filled.
        xmfhtmltok(
            required x: INT, required y: INT, required width: INT, required height: INT, required background: FLAG,
            required scrollbar: FLAG, required color: INT, required cliloc: INT, rest arguments: MIXED
        ) -> NULL;
        /// A button that replies with its id, or else turns to a page.
        button(
            required x: INT, required y: INT, required up: INT, required down: INT, required replies: FLAG,
            required page: INT, required id: INT
        ) -> NULL;
        /// A button with an item's art on it.
        buttontileart(
            required x: INT, required y: INT, required up: INT, required down: INT, required replies: FLAG,
            required page: INT, required id: INT, required graphic: INT, required hue: INT, required left: INT,
            required top: INT
        ) -> NULL;
        /// A checkbox.
        checkbox(
            required x: INT, required y: INT, required off: INT, required on: INT, required ticked: MIXED,
            required id: INT
        ) -> NULL;
        /// A radio button.
        radio(
            required x: INT, required y: INT, required off: INT, required on: INT, required ticked: MIXED,
            required id: INT
        ) -> NULL;
        /// A field to type in.
        dtextentry(
            required x: INT, required y: INT, required width: INT, required height: INT, required hue: INT,
            required id: INT, optional text: MIXED
        ) -> NULL;
        /// The same as `dtextentry`.
        textentry(
            required x: INT, required y: INT, required width: INT, required height: INT, required hue: INT,
            required id: INT, optional text: MIXED
        ) -> NULL;
        /// A field that takes at most `limit` characters.
        dtextentrylimited(
            required x: INT, required y: INT, required width: INT, required height: INT, required hue: INT,
            required id: INT, required limit: INT, optional text: MIXED
        ) -> NULL;
        /// As `dtextentrylimited`, with the text before the limit.
        textentrylimited(
            required x: INT, required y: INT, required width: INT, required height: INT, required hue: INT,
            required id: INT, required text: MIXED, required limit: INT
        ) -> NULL;
        /// Gives the control before it a tooltip from the client's own table.
        tooltip(required cliloc: INT, rest arguments: MIXED) -> NULL;
        /// Gives the control before it an item's tooltip.
        itemproperty(required item: OBJECT) -> NULL;
    }
}
