"""The code of every error, warning and note. A code is its name in lower case, and never changes.

The manual's table is made from this one: see `make docs`.
"""

from enum import Enum, unique

from settle.errors import CellError, InputError, Message, Place, Problem, SettleError


class Code(Enum):
    """One kind of message. Its value says when it is given."""

    @property
    def id(self) -> str:
        return self.name.lower()

    def says(self, text: str, place: Place | None = None) -> Message:
        """A message of this kind. `text` names its own `place`."""
        return Message(text, self.id, place)

    def at(self, place: Place, text: str) -> Message:
        return self.says(f"{place}: {text}", place)


@unique
class Fault(Code):
    """The errors, and the problems of an `InputError`."""

    def error(self, text: str) -> SettleError:
        return SettleError(self.says(text))

    def in_file(
        self, file: str, cause: str, line: int | None = None, column: str | None = None
    ) -> InputError:
        return InputError([Problem(file, line, column, self.says(cause))])

    def in_cell(self, role: str | None, cause: str) -> CellError:
        return CellError(role, self.says(cause))

    AMBIGUOUS_COLUMN = "Two columns could be one, or an unread one would change the rows"
    AMBIGUOUS_CONTRACT = "A ticker or a date could name two contracts"
    AMBIGUOUS_FILE = "Several layouts, sheets or tables fit a file"
    BAD_ARGUMENT = "A flag or an argument is missing, wrong or at odds with another"
    BAD_CLOSURE = "A row of closures contradicts itself, another row or its calendar"
    BAD_LAYOUT = "A layout file is not valid"
    BAD_RATE = "An exchange rate is upside down or out of place"
    BAD_SPEC = "A spec file is not valid"
    BAD_TICKER = "Some text is no ticker of one contract"
    CANNOT_WRITE = "A result cannot be written or printed"
    CONFLICTING_FIGURES = "One price, value or rate is given twice, and differently"
    CONTRADICTORY_ROW = "A row's cells disagree with each other"
    DAMAGED_FILE = "A file is cut off or broken"
    DAMAGED_RECORD = "A ledger's or a run's own file is missing or has changed"
    DATE_ORDER_NEEDED = "A date could have its day or its month first"
    DECIMAL_MARK_NEEDED = "A number could have a decimal point or a decimal comma"
    DOUBTFUL_CELL = "A workbook's cell may not hold what it shows"
    EMPTY_FILE = "A file holds nothing to read"
    ENCODING_NEEDED = "A file is not in the encoding that it was read with"
    FEE_IN_DOUBT = "A fee would be lost, or its sign guessed"
    FINAL_PRICE_CHANGED = "A contract that is settled has another final price here"
    FOLDER_IN_USE = "What stands where a result would go must not be replaced"
    INTERNAL_ERROR = "settle has a bug. The input may be sound"
    INTERRUPTED = "Ctrl-C stopped the command"
    LOTS_IN_DOUBT = "Quantities may count lots or units"
    MISPLACED_ROW = "A row stands above its header"
    MISSING_COLUMN = "A file lacks its header, or a column or section that is needed"
    MISSING_PRICE = "A price, an index value or a rate is needed, and was not given"
    MISSING_VALUE = "A cell that is needed is empty"
    MIXED_FORMS = "A file writes its numbers, dates or times in more than one way"
    MULTIPLIER_CHANGED = "Open positions cannot follow a change of multiplier as they stand"
    NEWER_FORMAT = "A ledger or a run is in a format that this release does not read"
    NOT_AN_INDEX_OPTION = "An option is on a future, a share or an index that we do not know"
    NOTHING_TO_COMPARE = "The other side's file has no figure that the ledger has too"
    NOTHING_TO_POST = "A new ledger has neither trades nor an opening book"
    NOT_A_BUSINESS_DAY = "Nothing that was asked about trades on the day"
    NOT_A_DATE = "Some text is no date, month or time"
    NOT_A_NUMBER = "Some text is no number"
    NOT_A_POSITION = "A book's row is an order, a subtotal, a round trip or a later trade"
    NOT_COVERED = "A day is outside a calendar or a ledger"
    NOT_FLAT = "A book that should net to zero does not"
    NOT_INSTALLED = "An optional library is needed"
    NOT_POSTED = "The ledger has no entry for the day"
    NOT_SUPPORTED = "The question does not apply to the product"
    NOT_TRADING = "A contract is not listed yet, has stopped trading, or is shut that day"
    NOT_WHOLE_LOTS = "A quantity makes no whole number of lots"
    NO_ACCOUNT = "A statement names no account"
    NO_RECORD = "A folder is no ledger, or no run"
    NO_SUCH_CONTRACT = "A product has no such contract"
    OTHER_CURRENCY = "A contract or a fee is not in its product's currency"
    OTHER_MULTIPLIER = "A file's multiplier is not the contract's"
    OTHER_OPENING = "A ledger's opening book cannot be changed"
    OUT_OF_RANGE = "A figure is zero, negative or fractional where it cannot be"
    OUT_OF_SEQUENCE = "A run cannot follow the one that wrote its book"
    REFUSED_ROW = "A layout refuses a row, or has no rule for it"
    ROUNDED_ID = "A spreadsheet has rounded a trade's id"
    SECOND_LAYOUT = "An account's day would take trades from two kinds of file"
    SURPLUS_FIELDS = "A row has more fields than its header"
    TOO_LARGE = "An input or a result is over a size limit"
    TRADE_CONFLICT = "A row does not fit the trade that the ledger has under its id"
    TRADE_DATE_IN_DOUBT = "A time may belong to another trade date"
    UNCALCULATED_FORMULA = "A workbook's formula has no saved value"
    UNKNOWN_ACCOUNT = "The ledger has no such account"
    UNKNOWN_CALENDAR = "There is no such calendar"
    UNKNOWN_PRODUCT = "There is no such product"
    UNKNOWN_TERM = "A product's term, such as its multiplier or hours, is not known"
    UNKNOWN_WORD = "A cell holds none of the words that it may"
    UNKNOWN_ZONE = "There is no such time zone"
    UNREADABLE_FILE = "A file or a folder cannot be opened, or changed while it was read"
    UNREAD_FORMAT = "A file is in a format that settle does not read"
    WRONG_DAY = "A file is not for the day that was given"
    WRONG_FILE = "A file holds something else than it was given for"
    ZONE_NEEDED = "A time has no zone, and the answer depends on one"


@unique
class Caution(Code):
    """The warnings. One that `--strict` or `--fail-on` refuses keeps its code as an error."""

    ACCOUNT_NOT_IN_LEDGER = "The other side has an account that the ledger lacks"
    ALIKE_NAMES = "Accounts or owners differ only in letter case"
    AMENDMENT_SKIPPED = "A cancellation or a correction is not applied"
    BAD_PRICE_ROW = "A faulty row of prices or index values is passed over, as nothing needs it"
    BOOK_OUT_OF_STEP = "A book's day is repeated, skipped, later or not known"
    CARRIED_UNMARKED = "A position is carried, as its contract does not trade that day"
    CASH_NOT_FLAT = "A flat book's cash does not net to zero"
    COLUMN_NOT_READ = "A header is nearly one that we know"
    DAILY_PRICE_AS_FINAL = "A final price may be only a daily one"
    DETERMINATION_OVERRIDES = "A determination overrides a published price"
    DETERMINATION_UNMATCHED = "A determination fits no position, or only one of two peers"
    DISPUTED_DAY = "The sources disagree on whether a venue traded"
    EARLIER_POSITION = "A statement shows a position from before the ledger's first trade"
    EMPTY_LIST = "A year's list of closures has no holiday"
    EVENT_IN_DOUBT = "An event is passed over, breaks a limit, or has to be supposed"
    EXPIRED_POSITION = "A book holds a contract that has expired"
    EXPIRY_RENAMED = "An expiry has a new name, as the holidays have changed"
    FAR_PRICE = "A row is priced five times or more away from its settlement price"
    FAR_STRIKE = "A strike is five times or more away from its index value"
    FEES_AS_REBATES = "Every fee is negative, and is read as a rebate"
    FORM_OUTRANKS_CHOICE = "A file shows another decimal mark or date order than was given"
    GUESSED_ENCODING = "A file is not UTF-8, and is read as Windows-1252"
    INCOMPLETE_CALENDAR = "A calendar's holidays are not all on record"
    INCOMPLETE_LIST = "A list of contracts leaves some out"
    INFERRED_LISTING = "First trading days are inferred"
    INPUT_ELSEWHERE = "A run's input is missing, or was found in another place"
    LOTS_OR_UNITS = "Quantities are read as lots or as units, and the file does not say which"
    NAME_IN_DOUBT = "A file or a row is taken for a product that it may not be"
    NEEDS_DETERMINATION = "The exchange must determine something first. Cash stops on it"
    NOTHING_FOUND = "Nothing matches, settles or changes"
    NOT_COMPARED = "Some days, figures or libraries are left out of a comparison"
    NO_HOLIDAY_RULE = "A spec does not say how its expiry moves for a holiday"
    NO_PREMIUM = "A mark pays no premium on options"
    NO_STATEMENT_PRICES = "A statement was given for prices, and some cannot be had from it"
    ONE_VENDOR = "An exchange rate rests on one vendor"
    OPENING_PRICES = "An opening book has several prices for one contract"
    OTHER_KIND_DIFFERS = "An unscheduled closure would move dates otherwise than a holiday"
    OUTSIDE_LEDGER = "Some of the days that were asked for are not posted"
    POSTED_PRICE_STANDS = "A price differs from the one that was posted, which stands"
    PRELIMINARY_PRICE = "A settlement price is preliminary"
    PREVIOUS_PRICE_USED = "The previous settlement price stands in for some empty prices"
    PROVISIONAL = "An answer rests on holidays, hours or a rule that are not published"
    PRO_FORMA = "A product no longer trades, so its dates are pro forma"
    RATE_UNUSABLE = "With no usable rate, a final price is not checked on its index"
    RELEASE_DIFFERS = "A run was made by another release, or with other shipped rules"
    REPEATED_TRADE = "A trade with no id equals one that the ledger has, and is skipped"
    ROWS_PASSED_OVER = "Totals, footers, or rows about other assets or pairs are not read"
    SERIES_IN_DOUBT = "A continuous series has a gap, a guessed roll or prices on the wrong scale"
    SERIES_RESCALED = "A continuous series crosses a change of multiplier"
    STALE_PRICES = "An undated file of prices holds a contract that has expired"
    TIME_IN_DOUBT = "A fill's time does not bear out its trade date, or cannot be placed"
    TOTAL_COUNTED = "A row that says Total counts as a position"
    UNCHECKED = "A market rule could not be checked"
    UNCHECKED_CALENDAR = "A calendar's days are another library's, and not checked by us"
    UNKNOWN_SKIPPED = "Contracts that we do not know are left out, as was asked"
    UNUSED_ESTIMATE = "An estimate is for a month that is not listed"
    WORKBOOK_IN_PART = "A workbook has other sheets, or hidden rows"
    WORTHLESS_ON_TRUST = "Options are settled as worthless on a statement's word"
    ZONE_FROM_MARKS = "A statement's marks show its time zone"


@unique
class Note(Code):
    """What else the command line says on standard error."""

    EXPLANATION = "How an answer was reached"
    SUMMARY = "What a command did, or did not do"
