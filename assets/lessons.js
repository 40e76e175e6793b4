// When a lesson's answer arrives, bring it into view and put the hour cursor where the answer looks.
window.dash_clientside ??= {};
window.dash_clientside.lessons = {
  reveal: (hour) => {
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    document.getElementById("lesson-explanation")?.scrollIntoView({ behavior: calm ? "auto" : "smooth" });
    if (hour) window.scuc.setHour(hour);
    return true;
  },
};
