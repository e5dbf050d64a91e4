// The dates of a CF time axis.

/** The length of each unit in seconds. */
const SECONDS: [spelling: RegExp, seconds: number][] = [
  [/^(nanosec(ond)?s?|ns(ec)?s?)$/, 1e-9],
  [/^(microsec(ond)?s?|[uµμ]s(ec)?s?)$/, 1e-6],
  [/^(millisec(ond)?s?|ms(ec)?s?)$/, 1e-3],
  [/^(sec(ond)?s?|s)$/, 1],
  [/^min(ute)?s?$/, 60],
  [/^(hours?|hrs?|h)$/, 3600],
  [/^(days?|d)$/, 86400],
  [/^weeks?$/, 604800],
  [/^common_years?$/, 365 * 86400],
];
const UNITS =
  /^(\S+)\s+(?:since|after|from|ref)\s+(-?\d+)(?:-(\d+))?(?:-(\d+))?(?:[T\s]+(\d+)(?::(\d+))?(?::([\d.]+))?)?\s*(?:([+-])(\d\d?):?(\d\d)?)?/i;

type Day = [year: number, month: number, day: number];

const pad = (value: number, width = 2): string => String(value).padStart(width, "0");

/** A count of days that rises by one each day of the calendar. */
function dayNumber(calendar: string, [year, month, day]: Day): number {
  if (calendar === "360_day") return 360 * year + 30 * (month - 1) + day;
  // Years start in March here, so that a leap day comes last.
  const years = month > 2 ? year : year - 1;
  const inYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day;
  if (calendar === "noleap" || calendar === "365_day") return 365 * years + inYear;
  if (calendar === "all_leap" || calendar === "366_day") return 366 * years + inYear;
  const julian = 365 * years + Math.floor(years / 4) + inYear;
  const beforeReform = year * 10000 + month * 100 + day < 15821015;
  if (calendar === "julian" || (beforeReform && calendar !== "proleptic_gregorian")) return julian;
  return julian - Math.floor(years / 100) + Math.floor(years / 400) + 2;
}

function dayOf(calendar: string, number: number): Day {
  const first = (year: number, month: number): number => dayNumber(calendar, [year, month, 1]);
  let [year, month] = [Math.floor((number * 400) / (first(2400, 1) - first(2000, 1))) + 2, 12];
  while (first(year, 1) > number) year--;
  while (first(year, month) > number) month--;
  return [year, month, number - first(year, month) + 1];
}

/** A function from the axis's values to "2020-08-15T12:00:00" in UTC; undefined when the units name no origin. */
export function dateReader(units: string, calendarName: string): ((value: number) => string) | undefined {
  // CDO's absolute axis, on which noon of 15 August 2020 is 20200815.5.
  if (/^day as %Y%m%d/.test(units)) {
    return (value) => {
      const midnight = pad(Math.floor(value), 8).replace(/^(\d{1,9})(\d\d)(\d\d)$/, "$1-$2-$3");
      return dateReader(`days since ${midnight}`, calendarName)?.(value % 1) ?? String(value);
    };
  }
  const parts = UNITS.exec(units.slice(0, 100).replace(/ (\d{4})(\d\d)(\d\d)\b/, " $1-$2-$3"));
  if (!parts) return undefined;
  const [unit, calendar] = [parts[1].toLowerCase(), calendarName.toLowerCase()];
  const [year, givenMonth, day, hour, minute, second, , zoneHours, zoneMinutes] = parts
    .slice(2)
    .map((n) => Number(n ?? 0));
  const month = givenMonth || 1;
  if (month > 12 || Math.abs(year) > 1e6 || day > 31) return undefined;
  if (/^(month|year)/.test(unit)) {
    return (value) => {
      const months = 12 * year + month - 1 + Math.floor(unit[0] === "y" ? 12 * value : value);
      return `${pad(Math.floor(months / 12), 4)}-${pad((months % 12) + 1)}`;
    };
  }
  const length = SECONDS.find(([spelling]) => spelling.test(unit))?.[1];
  if (!length) return undefined;
  const zone = (parts[8] === "-" ? -1 : 1) * (3600 * zoneHours + 60 * zoneMinutes);
  const origin = dayNumber(calendar, [year, month, day || 1]);
  return (value) => {
    const seconds = Math.round(value * length + 3600 * hour + 60 * minute + second - zone);
    if (!(Math.abs(seconds) < 1e13)) return String(value);
    const days = Math.floor(seconds / 86400);
    const [y, m, d] = dayOf(calendar, origin + days);
    const clock = new Date(1000 * (seconds - 86400 * days)).toISOString().slice(11, 19);
    return `${pad(y, 4)}-${pad(m)}-${pad(d)}T${clock}`;
  };
}
