// Functions that grids' column definitions name.
(() => {
  const functions = (window.dashAgGridFunctions ??= {});
  functions.readable = (value) => {
    if (typeof value !== "number") return value ?? "";
    const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 1 } : { maximumSignificantDigits: 4 };
    return (Math.abs(value) < 1e-9 ? 0 : value).toLocaleString("en-US", digits);
  };
})();
