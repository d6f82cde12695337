// A page outside the admin's chrome takes the theme that was chosen inside it.
const chosenTheme = JSON.parse(localStorage.getItem("adminTheme")) ?? "auto";
const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
document.documentElement.classList.toggle("dark", chosenTheme === "auto" ? prefersDark : chosenTheme === "dark");
